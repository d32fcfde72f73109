"""The keyword arguments, which are the keys of a scene file."""

import difflib
from collections.abc import Collection, Iterable, Mapping, Sequence
from os import PathLike
from typing import Literal, Required, TypeAlias, TypedDict

from numpy.typing import ArrayLike

FilePath: TypeAlias = str | PathLike[str]
Color: TypeAlias = ArrayLike
"""A grey or three numbers, in linear light; or "#rrggbb" or a CSS name."""
Image: TypeAlias = FilePath | ArrayLike
"""A file, a PIL image, or an array with the top row first: integers to 255, or floats to 1."""
Axis: TypeAlias = Literal["x", "y", "z", "-x", "-y", "-z"]


class Light(TypedDict, total=False):
    """One of a scene's `lights`: `Light(type="point", position=(2, 3, 4), shadows=True)`."""

    type: Required[Literal["point", "directional", "spot"]]
    position: ArrayLike
    direction: ArrayLike
    color: Color
    intensity: float
    attenuation: ArrayLike
    inner_angle: float
    outer_angle: float
    shadows: bool
    shadow_resolution: int
    shadow_softness: float


class Formula(TypedDict, total=False):
    """One of a scene's `shaders`, in GLSL: `Formula(specular="pow(max(dot(n, h), 0), shininess)")`."""

    diffuse: str
    specular: str


class MaterialKeys(TypedDict, total=False):
    diffuse: Color
    ambient: Color
    specular: Color
    shininess: float
    tint_specular: bool
    emissive: Color
    diffuse_map: Image
    specular_map: Image
    emissive_map: Image
    normal_map: Image
    height_map: Image
    normal_strength: float
    opacity: float
    alpha_cutoff: float
    uv_scale: ArrayLike
    filter: Literal["nearest", "pixelated", "bilinear", "trilinear", "anisotropic"]
    wrap: Literal["repeat", "clamp", "mirror"]
    double_sided: bool
    metallic: float
    roughness: float
    metallic_map: Image
    roughness_map: Image
    occlusion_map: Image
    ior: float
    clearcoat: float
    clearcoat_roughness: float
    sheen: Color
    sheen_roughness: float
    transmission: float


class CameraKeys(TypedDict, total=False):
    position: ArrayLike
    target: ArrayLike
    up: ArrayLike
    azimuth: float
    elevation: float
    zoom: float
    fov: float
    ortho_height: float
    intrinsics: ArrayLike
    pose: ArrayLike
    world_to_camera: ArrayLike
    near: float | None
    far: float | None


class ImageKeys(TypedDict, total=False):
    width: int
    height: int
    samples: int
    supersample: int
    background: Color
    gamma: Literal["srgb", "none"]
    exposure: float
    tone_mapping: Literal["none", "neutral"]


class RenderKeys(TypedDict, total=False):
    ambient: Color
    strengths: ArrayLike
    shadows: bool
    ground: bool
    occlusion: bool
    wireframe: bool
    wireframe_color: Color
    wireframe_width: float
    point_size: float
    line_width: float


class SettingsButShading(ImageKeys, RenderKeys, total=False):
    size: tuple[int, int] | int
    up: Axis
    ids: Literal["objects", "parts"]
    lights: Sequence[Light]
    environment: object
    shaders: Mapping[str, Formula]
    rig: Mapping[str, float]


class Settings(SettingsButShading, total=False):
    """What `Scene`, `load` and `render` take: the keys of `[image]` and `[render]`, and these.

    size: (width, height), or one number for a square.
    up: the axis that points up, for the ground, the environment and a camera that has no pose.
    ids: "objects", or "parts" for an id for each part of a model.
    lights: a list of `Light`. Without it, three lights follow the camera.
    environment: an `Environment`, or its `map` alone.
    shaders: `Formula`s, by the names that `shading` can then take.
    rig: adjusts the default lights, as in `{"intensity": 2}`.
    """

    shading: str


def require_known(what: str, given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            hint = "".join(f"; did you mean `{it}`?" for it in difflib.get_close_matches(name, list(known), 1))
            raise TypeError(f"`{name}` is not {what}{hint}")
