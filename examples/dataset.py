"""Renders every model below a folder to a dataset, on Dask.

    python examples/dataset.py scenes/assets output/dataset --views 12

Each model gets a folder of pictures, and a views.npz with their depth, ids and OpenCV cameras. That file
is written last and marks the model as done, so a run that was cut short can be started again.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from distributed import Client, as_completed

import halfway

MODELS = {".obj", ".gltf", ".glb", ".stl", ".ply", ".3mf", ".fbx"}
GOLDEN_ANGLE = 137.50776


def render_model(model: Path, folder: Path, views: int, size: int) -> None:
    # Dask has a worker for each core.
    halfway.set_threads(1)
    scene = halfway.load(model, size=size, background="transparent", ids="parts")
    depths, ids, found = [], [], []
    for index in range(views):
        camera = halfway.Camera(azimuth=index * GOLDEN_ANGLE, elevation=60 * (index + 0.5) / views)
        frame = halfway.render(scene, camera, passes=["depth", "ids"])
        frame.save(folder / f"{index:04}.png")
        depths.append(frame.depth)
        ids.append(frame.ids)
        found.append(scene.view(camera))
    handle, draft = tempfile.mkstemp(dir=folder, prefix=".")
    with os.fdopen(handle, "wb") as file:
        K, world_to_camera = [it.K for it in found], [it.world_to_camera for it in found]
        np.savez_compressed(file, depth=np.array(depths), ids=np.array(ids), K=K, world_to_camera=world_to_camera)
    os.chmod(draft, (folder / "0000.png").stat().st_mode)
    os.replace(draft, folder / "views.npz")


def render_folder(client: Client, models: Path, dataset: Path, views: int, size: int) -> dict[Path, str]:
    """Returns the models that failed, each with the cause. Dask repeats the work of a worker that dies."""
    found = sorted(path for path in models.rglob("*") if path.suffix.lower() in MODELS)
    tasks = {
        client.submit(render_model, path.resolve(), folder.resolve(), views, size, pure=False): path
        for path in found
        if not ((folder := dataset / path.relative_to(models)) / "views.npz").exists()
    }
    failed = {tasks[task]: str(error) for task in as_completed(tasks) if (error := task.exception())}
    # A worker that was killed may have left a draft.
    for path in tasks.values():
        for draft in (dataset / path.relative_to(models)).glob(".*"):
            draft.unlink()
    return failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", type=Path)
    parser.add_argument("dataset", type=Path)
    parser.add_argument("--views", type=int, default=24)
    parser.add_argument("--size", type=int, default=512)
    parser.add_argument("--scheduler", help="of a cluster whose workers see both folders; by default a local one")
    arguments = parser.parse_args()
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with Client(arguments.scheduler) if arguments.scheduler else Client(**local) as client:
        failed = render_folder(client, arguments.models, arguments.dataset, arguments.views, arguments.size)
    for cause in failed.values():
        print(f"error: {cause}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
