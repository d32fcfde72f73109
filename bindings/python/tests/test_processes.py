"""Threads, forks, pickles and clusters draw what one process does."""

import multiprocessing
import os
import pickle
import runpy
import shutil
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import trimesh
from distributed import Client

import halfway
from halfway import Camera, Material, Mesh, render


@pytest.fixture
def scene(scenes, tmp_path):
    """Has something of every kind, from files that are gone."""
    folder = shutil.copytree(scenes / "assets", tmp_path / "assets")
    sky = np.random.default_rng(0).random((8, 16, 3))
    scene = halfway.load(folder / "vase.obj", size=48, environment=sky, camera=Camera(azimuth=10))
    scene.add(folder / "knot.obj", Material(diffuse_map=folder / "planks.png"), name="knot")
    scene.add(trimesh.creation.box()).transform[0, 3] = 2
    scene.add(Mesh(np.eye(3) * 3, [[0, 1, 2]], uvs=np.eye(3, 2)), Material(diffuse_map=sky))
    shutil.rmtree(folder)
    return scene


def test_scenes_cameras_and_frames_pickle(scene):
    camera = Camera(position=(1, 2, 9))
    frame = render(scene, camera, ["depth", "ids"], samples=8)
    scene, camera, kept = pickle.loads(pickle.dumps((scene, camera, frame)))
    again = render(scene, camera, ["depth", "ids"], samples=8)
    assert set(np.unique(kept.ids)) == {0, 1, 2, 3, 4} and again.id_names == kept.id_names
    assert (again.color == kept.color).all() and (again.depth == kept.depth).all()


def test_threads_share_a_scene_at_any_thread_count(scene):
    def view(index):
        return render(scene, Camera(azimuth=index), exposure=1 + index % 12 / 10, shadows=True).color

    try:
        halfway.set_threads(1)
        alone = [view(index) for index in range(24)]
        halfway.set_threads(3)
        with ThreadPoolExecutor(6) as pool:
            assert np.array_equal(list(pool.map(view, range(24))), alone) and halfway.threads() == 3
    finally:
        halfway.set_threads(None)


def test_python_runs_while_a_frame_is_drawn(scene):
    shot, started, done = scene._shot(None, {"width": 3000, "height": 3000}), threading.Event(), []

    def draw():
        started.set()
        done.append(shot.render(False, False, False))

    # With no switching by the clock, only a call that lets go of the GIL gives this thread a turn.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        (thread := threading.Thread(target=draw)).start()
        started.wait()
        assert not done
    finally:
        sys.setswitchinterval(interval)
    thread.join()
    assert done


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork here")
def test_a_forked_child_draws(scene):
    wanted = render(scene).color
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert all((it.color == wanted).all() for it in pool.map_async(render, [scene] * 4).get(60))


def test_a_dataset_survives_a_killed_worker_and_a_bad_file(scenes, tmp_path):
    example = runpy.run_path(str(scenes.parent / "examples/dataset.py"), run_name="__dataset__")
    models, single, cluster = (tmp_path / it for it in ("models", "single", "cluster"))
    for index in range(2):
        shutil.copytree(scenes / "assets", models / str(index))
    good = sorted(models.rglob("*.obj"))
    (models / "bad.stl").write_text("solid a\nfacet nonsense")
    for path in good:
        example["render_model"](path, single / path.relative_to(models), 24, 96)
    halfway.set_threads(None)

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        workers = set(client.run(os.getpid).values())
        with ThreadPoolExecutor(1) as pool:
            run = pool.submit(example["render_folder"], client, models, cluster, 24, 96)
            while not run.done() and len(list(cluster.rglob("views.npz"))) < len(good) // 3:
                time.sleep(0.005)
            assert not run.done()
            os.kill(workers.pop(), signal.SIGKILL)
            failed = run.result(300)

    assert list(failed) == [models / "bad.stl"] and "bad.stl:2" in failed[models / "bad.stl"]
    names = [sorted(it.relative_to(top) for it in top.rglob("*") if it.is_file()) for top in (single, cluster)]
    assert names[0] == names[1] and len(names[0]) == 25 * len(good)
    for name in names[0]:
        if name.suffix == ".png":
            assert (single / name).read_bytes() == (cluster / name).read_bytes()
        else:
            with np.load(single / name) as a, np.load(cluster / name) as b:
                assert all(np.array_equal(a[key], b[key]) for key in a)
