"""Cameras, from the conventions that people have them in."""

import operator
from typing import Any, NamedTuple, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import matrix, numbers
from ._keys import CameraKeys, require_known
from ._source import Source, overrides_of

OPENGL_TO_OPENCV = np.diag([1.0, -1, -1, 1])


class Camera:
    """A point of view: `Camera(position=(0, 1, 4), fov=30)`, or `Camera(azimuth=90)` to frame the scene.

    size: (width, height) of its pictures, in place of the scene's. `intrinsics` need it.
    """

    def __init__(self, *, size: tuple[int, int] | int | None = None, **keys: Unpack[CameraKeys]) -> None:
        require_known("a key of a camera", keys, CameraKeys.__annotations__)
        given: dict[str, Any] = {key: value for key, value in keys.items() if value is not None}
        given |= {key: matrix(key, given[key]) for key in ("pose", "world_to_camera") if key in given}
        if size is None and "intrinsics" in given:
            raise ValueError("`intrinsics` are in pixels, and so need a `size`")
        self._size = None if size is None else size_of(size)
        self._has_up = not given.keys().isdisjoint(("up", "pose", "world_to_camera"))
        image = overrides_of("image.", dict(zip(("width", "height"), self._size or ())))
        self._source = Source.implied("[camera]", image + overrides_of("camera.", given))

    @classmethod
    def opencv(
        cls,
        K: ArrayLike,
        world_to_camera: ArrayLike,
        size: tuple[int, int],
        *,
        near: float | None = None,
        far: float | None = None,
    ) -> Self:
        """A calibrated camera: x right, y down, z ahead, and pixel centres at whole numbers.

        K: the 3x3 matrix of intrinsics, or (fx, fy, cx, cy).
        world_to_camera: the extrinsics [R | t], 4x4 or 3x4.
        size: (width, height) of the picture that K is for.
        """
        return cls(intrinsics=intrinsics_of(K), world_to_camera=world_to_camera, size=size, near=near, far=far)

    @classmethod
    def opengl(
        cls,
        K: ArrayLike,
        pose: ArrayLike,
        size: tuple[int, int],
        *,
        near: float | None = None,
        far: float | None = None,
    ) -> Self:
        """The same as pyrender, Blender and NeRF have it: x right, y up, looking down -z, and the
        picture's centre at (width / 2, height / 2).

        pose: from the camera to the world.
        """
        return cls(intrinsics=intrinsics_of(K) - [0, 0, 0.5, 0.5], pose=pose, size=size, near=near, far=far)


class View(NamedTuple):
    """A camera with nothing left open. `Camera.opencv(view.K, view.world_to_camera, view.size)` is the same one."""

    K: NDArray[np.float64]
    """As in OpenCV. For an orthographic camera, it takes (x, y, 1) in the camera's space to a pixel."""
    world_to_camera: NDArray[np.float64]
    """As in OpenCV."""
    size: tuple[int, int]
    pose: NDArray[np.float64]
    """From the camera to the world, in OpenGL's axes."""


def view_of(world_to_view: ArrayLike, view_to_clip: ArrayLike, size: tuple[int, int]) -> View:
    clip, half = np.asarray(view_to_clip), np.divide(size, 2)
    focal, centre = clip.diagonal()[:2] * half, (1 + clip[:2, 2] * [-1, 1]) * half - 0.5
    K = np.array([[focal[0], 0, centre[0]], [0, focal[1], centre[1]], [0, 0, 1]])
    to_view = np.asarray(world_to_view, np.float64)
    return View(K, OPENGL_TO_OPENCV @ to_view, size, np.linalg.inv(to_view).astype(np.float64))


def intrinsics_of(K: ArrayLike) -> NDArray[np.float64]:
    array = numbers("K", K).astype(np.float64)
    if array.shape == (4,):
        return array
    if array.shape != (3, 3) or abs(array[[0, 1, 2, 2, 2], [1, 0, 0, 1, 2]] - [0, 0, 0, 0, 1]).max() > 1e-3:
        raise ValueError("`K` must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], or (fx, fy, cx, cy)")
    return array[[0, 1, 0, 1], [0, 1, 2, 2]]


def size_of(size: Any) -> tuple[int, int]:
    try:
        width, height = map(operator.index, size if np.iterable(size) else (size, size))
    except (TypeError, ValueError):
        raise ValueError(f"`size` must be whole numbers, (width, height), not {size!r}") from None
    if not 1 <= min(width, height) <= max(width, height) <= 32768:
        raise ValueError(f"`size` must be from 1 to 32768 pixels a side, not {width}x{height}")
    return width, height
