"""Shading models side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._camera import Camera
from ._keys import SettingsButShading
from ._render import Picture
from ._scene import Scene, checked, expect
from ._source import reworded_errors


@dataclass(frozen=True)
class Request:
    models: list[tuple[str, float | None]]
    shininess: list[float]
    terms: bool
    diff: bool
    split: bool
    plot: bool
    lobes: bool
    matched: bool
    title: str | None


@dataclass(frozen=True, eq=False)
class Panel:
    """One picture of a sheet. Its figures are in 8-bit levels, against the first panel of its sheet or column."""

    label: str
    color: NDArray[np.uint8] = field(repr=False)
    rmse: float | None = None
    psnr: float | None = None
    ssim: float | None = None
    max_difference: int | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Sheet(Picture):
    """Labelled panels in one picture."""

    panels: list[Panel]
    """Row by row."""
    factor: float | None
    """What `match` found."""


def compare(
    scene: Scene,
    shading: Sequence[str] = ("phong", "blinn-phong"),
    camera: Camera | None = None,
    *,
    shininess: float | Sequence[float] = (),
    terms: bool = False,
    diff: bool = False,
    split: bool = False,
    plot: bool = False,
    lobes: bool = False,
    match: bool = False,
    title: str | None = None,
    **settings: Unpack[SettingsButShading],
) -> Sheet:
    """Draws a panel for each model or formula. "phong:8" also gives every material that shininess.

    shininess: one for all panels, or several for a grid with a column for each.
    terms: a grid of ambient, diffuse, specular and their sum.
    diff: adds heat maps of the differences.
    split: shows two panels as the halves of one picture.
    plot: adds a chart of the brightness through the highlight.
    lobes: adds a polar chart of each model's reflection.
    match: fits the shininess of the second of two models to the first.
    """
    models = [model_of(it) for it in (shading.split(",") if isinstance(shading, str) else shading)]
    values = [float(it) for it in np.ravel(shininess)]
    if values and any(own is not None for _, own in models):
        raise ValueError("give the shininess in `shading` or in `shininess`, not in both")
    if len(values) == 1:
        models, values = [(name, values[0]) for name, _ in models], []
    if values and (terms or match):
        raise ValueError("`terms` and `match` go with only one value of `shininess`")
    if terms and (split or lobes):
        raise ValueError("`terms` does not go with `split` or `lobes`")
    if match and len(models) == 2:
        models[1] = models[1][0], models[0][1]
    request = Request(models, values, bool(terms), bool(diff), bool(split), bool(plot), bool(lobes), bool(match), title)
    shot: _core.Shot = expect("scene", scene, Scene)._shot(camera, checked(settings))
    with reworded_errors():
        color, found, factor = shot.compare(request)
    panels = [Panel(label, color[y : y + h, x : x + w], *figures or ()) for label, (x, y, w, h), figures in found]
    return Sheet(color, panels, factor)


def model_of(text: str) -> tuple[str, float | None]:
    name, colon, shininess = expect("shading", text, str).partition(":")
    try:
        return name, float(shininess) if colon else None
    except ValueError:
        raise ValueError(f"`shading` must be NAME or NAME:SHININESS, not {text!r}") from None
