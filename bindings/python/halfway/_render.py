"""Drawing, and the frames that come of it."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._camera import Camera
from ._keys import FilePath, Settings
from ._scene import Scene, checked, expect
from ._source import reworded_errors

Pass = Literal["color", "depth", "normals", "ids"]
MOST_THREADS = 1024


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    color: NDArray[np.uint8]
    """(height, width, 4): RGBA with straight alpha, the top row first."""

    def save(self, path: FilePath) -> None:
        """Writes the colours as .png, .jpg or .webp, whole or not at all."""
        _core.save(np.ascontiguousarray(self.color), path)

    def _repr_png_(self) -> bytes:
        return _core.encode_png(np.ascontiguousarray(self.color))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.color.astype(dtype or np.uint8, copy=bool(copy))

    def __repr__(self) -> str:
        return f"<halfway.{type(self).__name__} of {self.color.shape[1]}x{self.color.shape[0]}>"


@dataclass(frozen=True, eq=False, repr=False)
class Frame(Picture):
    """One view. A pass holds the nearest surface at each pixel's centre, and is None unless it was asked for."""

    depth: NDArray[np.float32] | None
    """(height, width): the distance along the view axis, and infinity where nothing is."""
    normals: NDArray[np.float32] | None
    """(height, width, 3): of unit length in world space, and zero where nothing is."""
    ids: NDArray[np.uint32] | None
    """(height, width): objects or parts counted from 1, and 0 where nothing is."""
    id_names: dict[int, str] | None
    """The name of each id."""


def render(
    scene: Scene, camera: Camera | None = None, passes: Iterable[Pass] = (), **settings: Unpack[Settings]
) -> Frame:
    """Draws the colours, and with them any of the passes "depth", "normals" and "ids".

    The settings hold for this frame alone. Other Python threads run meanwhile, and may draw the same scene.
    """
    wanted = {passes} if isinstance(passes, str) else set(passes or ())
    if unknown := wanted - {"color", "depth", "normals", "ids"}:
        raise ValueError(f"`passes` may hold depth, normals and ids, but not {unknown.pop()!r}")
    shot: _core.Shot = expect("scene", scene, Scene)._shot(camera, checked(settings))
    with reworded_errors():
        color, depth, normals, ids = shot.render("depth" in wanted, "normals" in wanted, "ids" in wanted)
    return Frame(color, depth, normals, ids, None if ids is None else dict(enumerate(shot.id_names(), 1)))


def set_threads(count: int | None) -> None:
    """Sets the threads that this process loads and draws with. None is RAYON_NUM_THREADS, or one for each core."""
    if count is not None and not 1 <= operator.index(count) <= MOST_THREADS:
        raise ValueError(f"`count` must be from 1 to {MOST_THREADS}, or None")
    _core.set_threads(count or 0)


def threads() -> int:
    """The number of threads that this process loads and draws with."""
    return _core.threads()
