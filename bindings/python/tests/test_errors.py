"""Each fault is an exception or a warning that names the argument."""

import numpy as np
import pytest

import halfway
from halfway import Camera, Material, Mesh, Scene, compare, render

V, F = np.eye(3), [[0, 1, 2]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Mesh(V, [[0, 1, 3]]), "`faces` uses vertex 3"),
        (lambda: Mesh(V, [[0, 1, -1]]), "`faces` uses vertex -1"),
        (lambda: Mesh(V, [[0, 1, 2**32 + 2]]), "`faces` uses vertex"),
        (lambda: Mesh(V, [[0, 1, 1.5]]), "`faces` must hold whole"),
        (lambda: Mesh(V, [[0, 1, 2], [0]]), "`faces` is not an array"),
        (lambda: Mesh(V[:, :2], F), r"`vertices` must have the shape \(n, 3\), not \(3, 2\)"),
        (lambda: Mesh(V * np.nan, F), "`vertices` must be finite"),
        (lambda: Mesh(V, F, normals=V[:2]), "`normals` must have the shape"),
        (lambda: Mesh(V, F, colors=V * 255), "`colors` of type float64 must be from 0 to 1"),
        (lambda: Mesh.shape("spere"), "^`shape` must be .* did you mean `sphere`"),
        (lambda: Material(shininess=-1), "^`shininess` must be"),
        (lambda: Material(diffuse_map=np.zeros((2, 2, 5))), "`diffuse_map` must have the shape"),
        (lambda: halfway.Environment(np.zeros((2, 4, 3), np.uint8)), "`map` must be linear light"),
        (lambda: Camera(fov=200), "^`fov` must be"),
        (lambda: Camera.opencv(np.ones((3, 3)), np.eye(4), (8, 8)), "`K` must be"),
        (lambda: Camera.opencv(V, np.diag([1, -1, 1, 1]), (8, 8)), "^`world_to_camera` must be a rotation"),
        (lambda: Camera.opencv(V, np.eye(4), (8, -8)), "`size` must be"),
        (lambda: Scene().add(Mesh(V, F), transform=np.ones((4, 4))), "`transform` must have a last row"),
        (lambda: Scene(samples=3), "^`samples` must be 1, 4 or 8$"),
        (lambda: Scene(up="w"), "`up` must be"),
        (lambda: Scene(lights=[{"type": "point"}]), r"^`lights\[0\]` .* needs a `position`"),
        (lambda: Scene(shaders={"a": {"specular": "dot(n, q)"}}), "^`shaders.a.specular`: .*`q`"),
        (lambda: render(Scene(), shading="fong"), "^`shading` must be"),
        (lambda: render(Scene(), passes=["mask"]), "`passes` may hold"),
        (lambda: compare(Scene(), ["phong"], diff=True), "^`diff` needs"),
        (lambda: halfway.set_threads(0), "`count` must be"),
    ],
)
def test_bad_values(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Material(difuse=1), "did you mean `diffuse`"),
        (lambda: render(Scene(), sample=1), "did you mean `samples`"),
        (lambda: Material(diffuse={1}), "`diffuse` cannot be of type set"),
        (lambda: Scene().add(V), "`mesh` must be of type Mesh"),
        (lambda: render(Scene(), np.eye(4)), "`camera` must be of type Camera"),
    ],
)
def test_bad_types(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_files(tmp_path, scenes):
    with pytest.raises(FileNotFoundError, match="none.obj"):
        halfway.load(tmp_path / "none.obj")
    with pytest.raises(PermissionError, match="outside the root"):
        halfway.load(scenes / "lights.toml", root=tmp_path)
    (tmp_path / "bad.obj").write_text("v 0 0 0\nf 1 2 3\n")
    with pytest.raises(ValueError, match="bad.obj:2: "):
        halfway.load(tmp_path / "bad.obj")
    with pytest.raises(OSError, match="cannot write"):
        render(Scene(size=4)).save(tmp_path / "bad.obj" / "a.png")


def test_a_warning_points_at_the_caller():
    with pytest.warns(halfway.HalfwayWarning, match="^`diffuse` .*#c83232") as caught:
        Material(diffuse=(200, 50, 50))
    assert caught[0].filename == __file__


def test_a_refused_setting_leaves_the_scene_as_it_was():
    scene = Scene(size=(6, 4))
    with pytest.raises(ValueError):
        scene.set(size=9, samples=3)
    assert render(scene).color.shape == (4, 6, 4)
