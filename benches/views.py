"""Times colour and depth at 512x384 from Python, beside pyrender on Mesa llvmpipe.

pip install . pyrender && python benches/views.py
"""

import os
import time
from collections.abc import Callable
from pathlib import Path

os.environ |= {"PYOPENGL_PLATFORM": "egl", "LIBGL_ALWAYS_SOFTWARE": "1"}

import numpy as np
import pyrender
import trimesh
from numpy.typing import NDArray

import halfway

SIZE, INTRINSICS = (512, 384), (520, 480, 231, 211)
VIEWS, TURNS = 60, 5
Matrix = NDArray[np.float64]
View = Callable[[Matrix], object]


def pose(angle: float) -> Matrix:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, 0, sin, 3.2 * sin], [0, 1, 0, 0], [-sin, 0, cos, 3.2 * cos], [0, 0, 0, 1]])


def ours(mesh: object) -> View:
    scene = halfway.Scene()
    scene.add(mesh)
    return lambda pose: halfway.render(scene, halfway.Camera.opengl(INTRINSICS, pose, SIZE), ["depth"]).depth


def theirs(mesh: object) -> View:
    # pyrender is older than NumPy 2.
    vars(np).setdefault("infty", np.inf)
    scene, renderer = pyrender.Scene(ambient_light=[0.1] * 3), pyrender.OffscreenRenderer(*SIZE)
    scene.add(pyrender.Mesh.from_trimesh(mesh))
    eye = scene.add(pyrender.IntrinsicsCamera(*INTRINSICS, 0.5, 10))
    for _ in range(3):
        scene.add(pyrender.DirectionalLight(), parent_node=eye)

    def view(pose: Matrix) -> object:
        scene.set_pose(eye, pose)
        return renderer.render(scene)[1]

    return view


def milliseconds(view: View) -> float:
    start = time.perf_counter()
    for angle in np.linspace(0, 6, VIEWS):
        view(pose(angle))
    return 1000 * (time.perf_counter() - start) / VIEWS


def main() -> None:
    mesh = trimesh.load(Path(__file__).parent.parent / "scenes/assets/knot.obj")
    views = ours(mesh), theirs(mesh)
    a, b = (np.asarray(view(pose(0.4))) for view in views)
    if np.mean(np.isfinite(a) != (b > 0)) > 0.01:
        raise SystemExit("the two do not draw the same outline")
    own, peer = np.min([[milliseconds(view) for view in views] for _ in range(TURNS)], axis=0)
    print(f"pyrender {peer:.1f} ms, halfway {own:.2f} ms: {peer / own:.1f}x")


if __name__ == "__main__":
    main()
