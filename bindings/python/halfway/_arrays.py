"""Checks what is given as an array, and brings it into the form that the core takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

# Vertices that lie this many times their extent from the origin would lose detail as float32.
FAR = 16


@dataclass(frozen=True)
class MeshArrays:
    origin: list[float]
    positions: NDArray[np.float32]
    triangles: NDArray[np.uint32]
    lines: NDArray[np.uint32]
    points: NDArray[np.uint32]
    normals: NDArray[np.float32]
    uvs: NDArray[np.float32]
    colors: NDArray[np.float32]
    is_srgb: bool


def numbers(name: str, value: object) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except (ValueError, TypeError, RuntimeError) as error:
        raise ValueError(f"`{name}` is not an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"`{name}` must hold real numbers, not {array.dtype}")
    return array


def table(name: str, value: ArrayLike, columns: tuple[int, ...], rows: int | None = None) -> NDArray[Any]:
    array = numbers(name, value)
    if array.shape == (0,):
        array = array.reshape(0, columns[0])
    if array.ndim != 2 or array.shape[1] not in columns or rows not in (None, len(array)):
        wanted = " or ".join(f"({'n' if rows is None else rows}, {it})" for it in columns)
        raise ValueError(f"`{name}` must have the shape {wanted}, not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"`{name}` must be finite, and row {np.isfinite(array).all(axis=1).argmin()} is not")
    return array


def matrix(name: str, value: ArrayLike) -> NDArray[np.float64]:
    """4x4, also from its top three rows."""
    array = table(name, value, (4,))
    if len(array) not in (3, 4):
        raise ValueError(f"`{name}` must have the shape (4, 4) or (3, 4), not {array.shape}")
    if len(array) == 4 and abs(array[3] - [0, 0, 0, 1]).max() > 1e-6:
        raise ValueError(f"`{name}` must have a last row of 0, 0, 0, 1; is it transposed?")
    whole = np.eye(4)
    whole[:3] = array[:3]
    return whole


def shares(name: str, array: NDArray[Any]) -> NDArray[np.float32]:
    """Levels of colour as numbers from 0 to 1."""
    full = 1 if array.dtype.kind in "bf" else 65535 if array.dtype == np.uint16 else 255
    if array.size and not -1e-3 <= array.min() <= array.max() <= full + 1e-3:
        raise ValueError(f"`{name}` of type {array.dtype} must be from 0 to {full}, not {array.min()} to {array.max()}")
    return (array.astype(np.float32) / np.float32(full)).clip(0, 1)


def with_alpha(array: NDArray[np.float32]) -> NDArray[np.float32]:
    """RGBA of grey or RGB, with or without alpha."""
    if array.shape[-1] % 2:
        array = np.concatenate([array, np.ones_like(array[..., :1])], axis=-1)
    return array[..., [0, 0, 0, 1]] if array.shape[-1] == 2 else array


def mesh_arrays(
    vertices: ArrayLike,
    faces: ArrayLike | None,
    normals: ArrayLike | None,
    uvs: ArrayLike | None,
    colors: ArrayLike | None,
    is_srgb: bool,
) -> MeshArrays:
    """Copies, so that what becomes of the caller's arrays is of no concern."""
    positions, origin = table("vertices", vertices, (3,)), np.zeros(3)
    count = len(positions)
    if count and positions.dtype != np.float32:
        least, most = positions.min(axis=0).astype(np.float64), positions.max(axis=0).astype(np.float64)
        if abs(least).max() > FAR * (most - least).max():
            origin = (least + most) / 2
            positions = positions - origin
        if (most - least).max() > 1e30:
            raise ValueError("`vertices` lie too far apart")
    corners = np.arange(count)[:, None] if faces is None else indices(faces, count)
    if corners.shape[1] == 4:
        corners = corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)

    def of_size(size: int) -> NDArray[np.uint32]:
        return np.array(corners if corners.shape[1] == size else np.empty((0, size)), np.uint32, order="C")

    def floats(array: NDArray[Any] | None) -> NDArray[np.float32]:
        return np.array(np.empty((0, 1)) if array is None else array, np.float32, order="C")

    return MeshArrays(
        origin.tolist(),
        floats(positions),
        of_size(3),
        of_size(2),
        of_size(1),
        floats(None if normals is None else table("normals", normals, (3,), count)),
        floats(None if uvs is None else table("uvs", uvs, (2,), count)),
        floats(None if colors is None else with_alpha(shares("colors", table("colors", colors, (3, 4), count)))),
        is_srgb,
    )


def indices(faces: ArrayLike, count: int) -> NDArray[Any]:
    array = table("faces", faces, (3, 4, 2))
    if array.dtype.kind not in "iu" and (array.dtype == bool or (array % 1).any()):
        raise ValueError("`faces` must hold whole numbers")
    for index in (array.min(), array.max()) if array.size else ():
        if not 0 <= index < count:
            raise ValueError(f"`faces` uses vertex {index}, but there are {count}, counted from 0")
    return array


def picture(name: str, value: Any, channels: tuple[int, ...]) -> NDArray[Any]:
    array = numbers(name, value)
    layered = array[..., None] if array.ndim == 2 else array
    if layered.ndim != 3 or layered.shape[2] not in channels or not layered.size:
        raise ValueError(
            f"`{name}` must have the shape (height, width) or (height, width, channels), not {array.shape}"
        )
    return layered


def as_png(name: str, image: Any) -> bytes:
    # PIL's array of a palette image holds the indices.
    if hasattr(image, "convert") and image.mode not in ("I;16", "F"):
        image = image.convert("RGBA")
    array = picture(name, image, (1, 2, 3, 4))
    if array.dtype != np.uint8 or array.shape[2] != 4:
        array = (with_alpha(shares(name, array)) * 255 + 0.5).astype(np.uint8)
    return _core.encode_png(np.ascontiguousarray(array))


def as_radiance(name: str, image: Any) -> bytes:
    """Linear light as an .hdr file: a byte for each channel, and a shared exponent."""
    array = picture(name, image, (1, 3, 4))
    if array.dtype.kind != "f" or not (abs(array.astype(np.float64)) < 1e38).all():
        raise ValueError(f"`{name}` must be linear light, as finite floats")
    light = np.broadcast_to(array[..., :3], (*array.shape[:2], 3)).astype(np.float32).clip(0)
    exponent = np.frexp(light.max(axis=2, keepdims=True).clip(1e-30))[1]
    rgbe = np.dstack([np.ldexp(light, 8 - exponent).round().clip(0, 255), exponent + 128]).astype(np.uint8)
    return b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n" % rgbe.shape[:2] + rgbe.tobytes()
