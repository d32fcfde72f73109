"""Pictures against formulas, and against the command."""

import io
import json

import numpy as np
import pytest
import trimesh
from PIL import Image

import halfway
from halfway import Camera, Light, Material, Mesh, Scene, _keys, render

SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
FACES = np.array([[0, 1, 2], [0, 2, 3]])
UVS = (SQUARE[:, :2] + 1) / 2
FRONT = Camera(position=(0, 0, 5), ortho_height=2, size=8)
K = np.array([[90.0, 0, 25.5], [0, 70, 31.25], [0, 0, 1]])


def head_on(mesh, material=None, **settings):
    scene = Scene(**{"shading": "unlit", **settings})
    scene.add(mesh, material)
    return render(scene, FRONT).color


def decoded(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"))


def test_depth_normals_and_ids_lie_on_the_sphere():
    centre, scene = np.array([0.3, -0.2, 0.5]), Scene()
    scene.add(Mesh.shape("sphere", 512), name="ball").transform[:3, 3] = centre
    world_to_camera = trimesh.transformations.rotation_matrix(2, [1, 2, 3])
    world_to_camera[:3, 3] = 0, 0, 5
    frame = render(scene, Camera.opencv(K, world_to_camera, (64, 48)), ["depth", "normals", "ids"])
    v, u = np.nonzero(frame.ids)
    seen = np.stack([u, v, u**0], 1) @ np.linalg.inv(K).T * frame.depth[v, u, None]
    world = (seen - world_to_camera[:3, 3]) @ world_to_camera[:3, :3]
    assert len(u) > 400 and abs(world - centre - frame.normals[v, u]).max() < 2e-3
    assert np.isinf(frame.depth[frame.ids == 0]).all() and frame.id_names == {1: "ball"}
    assert not frame.color.flags.owndata and frame.color.flags.writeable


@pytest.mark.parametrize("up", ["y", "z"])
def test_a_view_gives_the_same_camera_in_both_conventions(scenes, up):
    scene = halfway.load(scenes / "assets/knot.obj", size=(80, 60), up=up)
    view = scene.view(framing := Camera(azimuth=70, elevation=35))
    assert view.pose[:3, 1]["xyz".index(up)] == pytest.approx(np.cos(np.radians(35)))
    half_pixel = [[0, 0, 0.5], [0, 0, 0.5], [0, 0, 0]]
    opencv = Camera.opencv(view.K, view.world_to_camera, view.size)
    for camera in opencv, Camera.opengl(view.K + half_pixel, view.pose, view.size):
        assert abs(render(scene, camera).color.astype(int) - render(scene, framing).color).mean() < 0.05
    assert np.allclose(scene.view(Camera.opencv(K, view.world_to_camera, (64, 48))).K, K)


def test_a_light_and_a_formula_give_their_worked_value():
    light = Light(type="directional", direction=np.array([0, -0.6, -0.8]), color=(1, 0.5, 0))
    settings = {"lights": [light], "ambient": 0, "gamma": "none"}
    grey, mesh = Material(diffuse="#808080", specular=0), Mesh(SQUARE, FACES)
    assert head_on(mesh, grey, **settings, shading="phong")[4, 4].tolist() == [102, 51, 0, 255]
    squared = {"mine": halfway.Formula(diffuse="pow(dot(n, l), 2)")}
    assert head_on(mesh, grey, **settings, shaders=squared, shading="mine")[4, 4, 0] == 82


def test_an_even_environment_lights_by_its_radiance():
    sky = halfway.Environment(np.full((8, 16, 3), (2.0, 1.0, 0.5)), intensity=0.25)
    matt = Material(diffuse=1, specular=0)
    color = head_on(Mesh(SQUARE, FACES), matt, environment=sky, shading="lambert", gamma="none", tone_mapping="none")
    assert abs(color[4, 4, :3] - np.array([127.5, 63.75, 31.9])).max() < 2


def test_textures_of_every_kind_have_their_top_row_first(tmp_path):
    image = np.random.default_rng(0).integers(0, 256, (8, 8, 3), np.uint8)
    Image.fromarray(image).save(tmp_path / "a.png")
    kinds = image, image / 255, image.astype(np.uint16) * 257, np.asfortranarray(image), Image.fromarray(image)
    for texture in *kinds, tmp_path / "a.png":
        color = head_on(Mesh(SQUARE, FACES, uvs=UVS), Material(diffuse_map=texture, filter="nearest"))
        assert abs(color[..., :3].astype(int) - image).max() <= 1


def test_arrays_of_any_type_and_stride_give_one_picture():
    colors = np.tile([200, 100, 50], (4, 1))
    for mesh in (
        Mesh(SQUARE.tolist(), FACES.tolist(), colors=colors.tolist()),
        Mesh(np.asfortranarray(SQUARE, np.float16), FACES.astype(np.uint8), colors=colors / 255),
        Mesh(np.repeat(SQUARE, 2, 1).astype(">f4")[:, ::2], FACES[::-1].astype(float), colors=colors.astype(np.uint8)),
        Mesh(SQUARE, [[0, 1, 2, 3]], colors=colors),
    ):
        assert abs(head_on(mesh).astype(int) - [200, 100, 50, 255]).max() <= 1


def test_vertices_far_from_the_origin_keep_their_detail():
    far, scene = np.array([5e8, 4e8, 0]), Scene()
    scene.add(Mesh(SQUARE / 2 + far, FACES))
    frame = render(scene, Camera(position=far + [0, 0, 5], target=far, ortho_height=2, size=8), ["ids"])
    assert (frame.ids == np.pad(np.ones((4, 4)), 2)).all()


def test_points_and_lines():
    scene = Scene(point_size=1, line_width=1)
    scene.add(Mesh([[-0.875, 0.875, 0]]))
    scene.add(Mesh([[-2, -0.875, 0], [2, -0.875, 0]], [[0, 1]]))
    ids = render(scene, FRONT, ["ids"]).ids
    assert ids[0, 0] == 1 and (ids[7] == 2).all() and np.count_nonzero(ids) == 9


def test_objects_move_and_a_copy_stays():
    scene = Scene()
    square = scene.add(Mesh(SQUARE, FACES))
    before = scene.copy()
    square.transform[2, 3] = 2
    assert [render(it, FRONT, "depth").depth[4, 4] for it in (scene, before)] == pytest.approx([3, 5])
    scene.objects.remove(square)
    assert not render(scene, FRONT, ["ids"]).ids.any()


def test_trimesh_keeps_its_colours_textures_and_nodes():
    def square(**keys):
        return trimesh.Trimesh(SQUARE, FACES, process=False, **keys)

    red, image = [255, 0, 0, 255], Image.new("RGB", (2, 2), (255, 0, 0))
    pbr = trimesh.visual.material.PBRMaterial(baseColorTexture=image)
    textured = [square(visual=trimesh.visual.TextureVisuals(UVS, **it)) for it in ({"image": image}, {"material": pbr})]
    for mesh in square(vertex_colors=[red] * 4), *textured:
        assert (head_on(mesh) == red).all()
    by_face = head_on(square(face_colors=[red, [0, 0, 255, 255]]))
    assert by_face[7, 7].tolist() == red and by_face[0, 0].tolist() == [0, 0, 255, 255]
    assert (head_on(trimesh.PointCloud([[0, 0, 0]], [red]), point_size=4)[4, 4] == red).all()

    nodes, scene = trimesh.Scene(), Scene(ids="parts")
    for name, x in ("left", -1), ("right", 1):
        nodes.add_geometry(square(), node_name=name, transform=trimesh.transformations.translation_matrix([x, 0, 0]))
    scene.add(nodes, name="pair")
    frame = render(scene, FRONT, ["ids"])
    assert [frame.id_names[it] for it in frame.ids[4, [0, 7]]] == ["pair/left", "pair/right"]


def test_ids_by_the_groups_of_a_file(tmp_path):
    (tmp_path / "m.obj").write_text("v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\ng a\nf 1 2 3\ng b\nf 1 3 4\n")
    added = Scene()
    added.add(tmp_path / "m.obj")
    for scene in halfway.load(tmp_path / "m.obj", up="y"), added:
        assert render(scene, FRONT, ["ids"]).id_names == {1: "m"}
        assert render(scene, FRONT, ["ids"], ids="parts").id_names == {1: "m/a", 2: "m/b"}


@pytest.mark.parametrize("name", ["lights.toml", "assets/vase.obj", "shading/cut-off.toml"])
def test_a_file_looks_as_the_command_draws_it(scenes, command, name):
    frame = render(halfway.load(scenes / name), size=(96, 64), samples=8, ground=True)
    theirs = command("render", scenes / name, "--size", "96x64", "--samples", 8, "--ground", "-o", "-")
    assert (frame.color == decoded(theirs)).all() and (decoded(frame._repr_png_()) == frame.color).all()


def test_a_sheet_has_the_commands_panels_and_figures(scenes, command, tmp_path):
    path = scenes / "shading/exponent.toml"
    sheet = halfway.compare(halfway.load(path), ["phong:8", "blinn-phong"], match=True, diff=True, size=(140, 95))
    flags = "--shading=phong:8,blinn-phong", "--match", "--size=140x95", "--json", "-o"
    theirs = json.loads(command("compare", path, *flags, tmp_path / "a.png"))
    assert sheet.factor == pytest.approx(theirs["match"]["factor"])
    assert sheet.panels[1].rmse == pytest.approx(theirs["panels"][1]["rmse"], abs=1e-3)
    assert (sheet.panels[0].color == render(halfway.load(path), shading="phong", size=(140, 95)).color).all()


def test_the_keywords_are_the_keys_of_a_scene_file(command):
    tables = json.loads(command("schema"))["properties"]
    for table, keys in (
        (tables["image"], _keys.ImageKeys),
        (tables["render"], _keys.RenderKeys),
        (tables["camera"], _keys.CameraKeys),
        (tables["lights"]["items"], Light),
        (tables["materials"]["additionalProperties"], _keys.MaterialKeys),
    ):
        assert table["properties"].keys() - {"shading"} == keys.__annotations__.keys()
