"""Materials and environments. Each reads its images once, however many scenes use it."""

import os
from collections.abc import Callable, Mapping
from typing import Any, Unpack

from . import _core
from ._arrays import as_png, as_radiance
from ._keys import Image, MaterialKeys, require_known
from ._source import Source, absolute, overrides_of

ON_A_PLANE = 'objects = [{shape = "plane", material = "material"}]\n[materials.material]'


class Material:
    """A surface: `Material(diffuse="#c03020", shininess=64)` or `Material(diffuse_map=array, roughness=0.3)`.

    A map is a file, a PIL image, or an array of shape (height, width) or (height, width, 1 to 4) with the
    top row first. The array holds what an image file would: integers up to 255, or floats up to 1.
    """

    def __init__(self, **keys: Unpack[MaterialKeys]) -> None:
        files: dict[str, bytes] = {}
        self._source = Source.implied(ON_A_PLANE, material_overrides("material", keys, files), files)

    def _document(self, is_srgb: bool) -> _core.Document:
        return self._source.variant(() if is_srgb else ("image.gamma=none",))


class Environment:
    """Light from all around.

    map: "studio", an equirectangular .hdr or .exr file, or a (height, width, 3) array of linear light.
    intensity: a factor on the light.
    rotate: degrees about the up axis.
    visible: shows the map as the background.
    """

    def __init__(
        self, map: Image = "studio", *, intensity: float = 1, rotate: float = 0, visible: bool = False
    ) -> None:
        files: dict[str, bytes] = {}
        is_studio = isinstance(map, str) and map == "studio"
        path = "studio" if is_studio else file_of("map", map, as_radiance, files)
        keys = {"map": path, "intensity": intensity, "rotate": rotate, "visible": visible}
        self._source = Source.implied("[environment]", overrides_of("environment.", keys), files)


def material_overrides(name: str, keys: Mapping[str, Any], files: dict[str, bytes]) -> list[str]:
    """Adds the maps that are arrays to `files`."""
    require_known("a key of a material", keys, MaterialKeys.__annotations__)
    maps = {key: file_of(key, it, as_png, files) for key, it in keys.items() if key.endswith("_map") and it is not None}
    quoted = f"'{name}'" if '"' in name else f'"{name}"'
    return overrides_of(f"materials.{quoted}.", {**keys, **maps})


def file_of(key: str, image: Any, encode: Callable[[str, Any], bytes], files: dict[str, bytes]) -> str:
    if isinstance(image, str | os.PathLike):
        return absolute(image)
    name = f"array-{len(files)}"
    files[name] = encode(key, image)
    return name
