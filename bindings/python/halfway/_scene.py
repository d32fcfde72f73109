"""Scenes: objects, and the settings that they are drawn with."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _trimesh
from ._arrays import matrix
from ._camera import Camera, View, size_of, view_of
from ._keys import FilePath, ImageKeys, MaterialKeys, RenderKeys, Settings, require_known
from ._material import Environment, Material, material_overrides
from ._mesh import InFile, Mesh
from ._source import Reading, Source, absolute, overrides_of, reworded_errors, toml

AXES = {
    f"{sign}{name}": (np.eye(3)[i] * float(f"{sign}1")).tolist() for i, name in enumerate("xyz") for sign in ("", "-")
}
# A document is not read again for another size.
IMAGE_KEYS = ImageKeys.__annotations__.keys() - {"width", "height"}
RENDER_KEYS = RenderKeys.__annotations__.keys() | {"shading"}


@dataclass(frozen=True)
class Staging:
    objects: list[Any]
    camera: _core.Document | None
    camera_has_up: bool
    environment: _core.Document | None
    size: tuple[int, int]
    up: list[float] | None
    ids_by_part: bool


class Object:
    """A mesh in a scene. Its attributes may be changed between frames, at no cost.

    material: replaces the mesh's own materials, unless it is None.
    name: what its id stands for.
    shading: its own shading model, or None for the scene's.
    shadows: if false, it neither casts nor receives them.
    """

    __slots__ = ("_transform", "material", "mesh", "name", "shading", "shadows")

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.material: Material | None = None
        transform, self.name, self.shading, self.shadows = mesh._model.placement()
        self._transform = np.array(transform)

    @property
    def transform(self) -> NDArray[np.float64]:
        """From the mesh to the world, 4x4. Assign to it, or edit it in place."""
        return self._transform

    @transform.setter
    def transform(self, value: ArrayLike) -> None:
        self._transform = matrix("transform", value)

    def __repr__(self) -> str:
        return f"<halfway.Object {self.name!r} of {self.mesh.triangle_count} triangles>"


class Scene:
    """Objects and settings. With no camera and no lights, it is framed and lit for you.

    objects: in drawing order; the id of `objects[i]` is i + 1. It is a plain list, to remove from too.
    camera: used when `render` is given none. None is the file's own, or one that frames the scene.
    """

    __slots__ = ("_settings", "_source", "camera", "objects")

    def __init__(self, *, camera: Camera | None = None, **settings: Unpack[Settings]) -> None:
        self._start(Source.implied("", ()), camera, settings)

    def _start(self, source: Source, camera: Camera | None, settings: Settings) -> None:
        self._source, self.camera = source, camera
        self.objects = [Object(Mesh._of(InFile(source, i))) for i in range(source.document.object_count())]
        self._settings: dict[str, Any] = {}
        self.set(**settings)

    def add(
        self,
        mesh: Mesh | FilePath | Any,
        material: Material | None = None,
        transform: ArrayLike | None = None,
        *,
        name: str | None = None,
        shading: str | None = None,
        shadows: bool = True,
    ) -> Object:
        """Adds a `Mesh`, a model file or anything of trimesh's, and returns the object to move it by."""
        if isinstance(mesh, str | os.PathLike):
            mesh = Mesh.load(mesh)
        elif _trimesh.is_geometry(mesh):
            mesh = Mesh.from_trimesh(mesh)
        added = Object(expect("mesh", mesh, Mesh))
        added.material = None if material is None else expect("material", material, Material)
        added.transform = np.eye(4) if transform is None else matrix("transform", transform)
        added.name = added.name if name is None else expect("name", name, str)
        added.shading, added.shadows = shading, shadows
        self.objects.append(added)
        return added

    def set(self, **settings: Unpack[Settings]) -> None:
        """Changes settings for all later frames. A value of None goes back to the default, or to the file's."""
        merged = self._settings | checked(settings)
        self._shot(None, merged)
        self._settings = merged

    def view(self, camera: Camera | None = None, **settings: Unpack[Settings]) -> View:
        """The matrices of the camera that `render` uses with the same arguments."""
        shot = self._shot(camera, checked(settings))
        with reworded_errors():
            return view_of(*shot.matrices(), shot.size())

    def copy(self) -> Self:
        """A scene that can be changed on its own, and shares the meshes and images."""
        twin = object.__new__(type(self))
        twin._source, twin._settings, twin.camera = self._source, self._settings, self.camera
        twin.objects = [copy.copy(it) for it in self.objects]
        for it in twin.objects:
            it._transform = it._transform.copy()
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def __repr__(self) -> str:
        triangles = sum(it.mesh.triangle_count for it in self.objects)
        return f"<halfway.Scene of {len(self.objects)} objects, {triangles} triangles>"

    def _shot(self, camera: Camera | None, once: Mapping[str, Any]) -> _core.Shot:
        """The scene as it is now, with settings for this picture alone."""
        settings = {key: value for key, value in (self._settings | dict(once)).items() if value is not None}
        camera = self.camera if camera is None else camera
        by_part = settings.get("ids") == "parts"
        document = self._source.variant(scene_overrides(settings), by_part)
        is_srgb = document.is_srgb()

        def placed(it: Object) -> tuple[Any, ...]:
            model, recipe = expect("mesh", expect("objects", it, Object).mesh, Mesh)._model, it.mesh._recipe
            if isinstance(recipe, InFile):
                own = document if recipe.source is self._source else recipe.source.variant((), by_part)
                model = own.model(recipe.index)
            material = None if it.material is None else expect("material", it.material, Material)._document(is_srgb)
            return model, material, it._transform.tolist(), str(it.name), it.shading, bool(it.shadows)

        width, height = sized(document.size(), settings)
        if camera is not None:
            width, height = sized(expect("camera", camera, Camera)._size or (width, height), once)
        environment = settings.get("environment")
        staging = Staging(
            [placed(it) for it in self.objects],
            camera._source.document if camera else None,
            camera is not None and camera._has_up,
            environment._source.document if environment else None,
            (width, height),
            AXES.get(settings.get("up", "")),
            by_part,
        )
        with reworded_errors():
            return _core.Shot(document, staging)


def load(
    path: FilePath,
    *,
    camera: Camera | None = None,
    materials: Mapping[str, MaterialKeys] | None = None,
    root: FilePath | None = None,
    **settings: Unpack[Settings],
) -> Scene:
    """Opens a scene file, or an OBJ, glTF, STL, PLY, 3MF or FBX model, as the command does.

    materials: changes the file's own by name, as in `{"gold": {"shininess": 8}}`.
    root: refuses every file outside this folder, for models that others have uploaded.

    The scene keeps the bytes of its files, and does not look at them on disk again.
    """
    files: dict[str, bytes] = {}
    overrides = [it for name, keys in (materials or {}).items() for it in material_overrides(name, keys, files)]
    up, by_part = AXES.get(str(settings.get("up"))), settings.get("ids") == "parts"
    reading = Reading(
        absolute(path), tuple(overrides), up, None if root is None else str(Path(root).resolve()), by_part
    )
    scene = object.__new__(Scene)
    scene._start(Source(reading, list(files.items())), camera, settings)
    return scene


def checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Checks the settings that no scene file has, and leaves the others to its reader."""
    require_known("a setting", settings, Settings.__annotations__)
    result = dict(settings)
    for key, choices in (("up", tuple(AXES)), ("ids", ("objects", "parts"))):
        if not (result.get(key) is None or isinstance(result[key], str) and result[key] in choices):
            raise ValueError(f"`{key}` must be one of {', '.join(choices)}")
    if "size" in result:
        size = result.pop("size")
        result["width"], result["height"] = (None, None) if size is None else size_of(size)
    if not isinstance(result.get("environment"), Environment | None):
        result["environment"] = Environment(result["environment"])
    return result


def sized(size: tuple[int, int], settings: Mapping[str, Any]) -> tuple[int, int]:
    sides = (settings.get(key) for key in ("width", "height"))
    return size_of([own if side is None else side for side, own in zip(sides, size)])


def scene_overrides(settings: Mapping[str, Any]) -> tuple[str, ...]:
    overrides = []
    for key, value in settings.items():
        if key in IMAGE_KEYS or key in RENDER_KEYS:
            overrides += overrides_of("image." if key in IMAGE_KEYS else "render.", {key: value})
        elif key in ("shaders", "rig"):
            overrides += overrides_of(f"{key}.", expect(key, value, Mapping))
        elif key == "lights":
            overrides.append(f"lights={toml(key, value)}")
    return tuple(overrides)


def expect(name: str, value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"`{name}` must be of type {kind.__name__}, not {type(value).__name__}")
    return value
