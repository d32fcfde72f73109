"""Keyword arguments as overrides of a scene file, so that one reader checks both."""

import inspect
import json
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from . import _core

IMPLIED = "arguments.toml"
MOST_VARIANTS = 8


class HalfwayWarning(UserWarning):
    """A fault in a file or an argument that was worked around."""

    __module__ = "halfway"


@dataclass(frozen=True)
class Reading:
    path: str
    overrides: tuple[str, ...] = ()
    up: list[float] | None = None
    root: str | None = None
    split_groups: bool = False
    may_use_disk: bool = True


class Source:
    """A loaded file with all that it names. It pickles as their bytes."""

    def __init__(self, reading: Reading, files: Sequence[tuple[str | Path, bytes]] = (), quiet: bool = False) -> None:
        self._reading = reading
        with reworded_errors(reading.overrides):
            self.document = _core.Document(reading, files)
        self._variants: dict[tuple[str, ...], _core.Document] = {}
        self._split: Source | None = None
        self._said = set(self.document.warnings())
        if not quiet:
            warn(self.document.warnings(), reading.overrides)

    @classmethod
    def implied(cls, text: str, overrides: Iterable[str], files: Mapping[str, bytes] | None = None) -> Self:
        """A scene file that exists only to be overridden."""
        return cls(Reading(IMPLIED, tuple(overrides)), [(IMPLIED, text.encode()), *(files or {}).items()])

    def variant(self, overrides: tuple[str, ...], split_groups: bool = False) -> _core.Document:
        if split_groups and not self._reading.split_groups:
            self._split = self._split or Source(
                replace(self._detached(), split_groups=True), self.document.files(), True
            )
            return self._split.variant(overrides)
        if not overrides:
            return self.document
        if (document := self._variants.get(overrides)) is None:
            with reworded_errors(overrides):
                document = self.document.changed(overrides)
            warn([it for it in document.warnings() if it not in self._said], overrides)
            if len(self._variants) >= MOST_VARIANTS:
                self._variants.clear()
            self._variants[overrides] = document
        return document

    def _detached(self) -> Reading:
        return replace(self._reading, root=None, may_use_disk=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, (self._detached(), [(str(path), data) for path, data in self.document.files()], True)


def absolute(path: str | os.PathLike[str]) -> str:
    """The file itself may be a link: what it names is looked for beside the link."""
    return str(Path(path).parent.resolve() / Path(path).name)


def overrides_of(table: str, keys: Mapping[str, object]) -> list[str]:
    return [f"{table}{key}={toml(key, value)}" for key, value in keys.items() if value is not None]


def toml(name: str, value: object) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and not isinstance(value, np.generic):
        return repr(value)
    if isinstance(value, Mapping):
        entries = (f"{toml(name, str(key))} = {toml(key, it)}" for key, it in value.items() if it is not None)
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(toml(name, it) for it in value) + "]"
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype.kind in "biuf":
        # Python writes nested lists of numbers as TOML does, but for the capitals of True and False.
        return repr((array.astype(np.float64) if array.dtype.kind == "f" else array).tolist()).lower()
    raise TypeError(f"`{name}` cannot be of type {type(value).__name__}")


def reworded(message: str, overrides: Sequence[str]) -> str:
    """Names arguments, where the message names flags and tables."""
    whole = message
    for override in overrides:
        message = message.rpartition(f"--set {override}: ")[2]
    message = re.sub(rf"^{IMPLIED}(:\d+)?: ", "", message)
    if message != whole:
        message = "; ".join(re.findall(r"(?:\A|= help: )(.*)", message))
    message = re.sub(r"^`(image|render|environment|camera|materials\.material|objects\[0\])\.", "`", message)
    message = re.sub(r"--up (\w)", r'up="\1"', message)
    return re.sub(r"(?<!\S)--(split|diff|match|size)\b", r"`\1`", message)


@contextmanager
def reworded_errors(overrides: Sequence[str] = ()) -> Iterator[None]:
    try:
        yield
    except (ValueError, OSError) as error:
        error.args = (reworded(str(error), overrides),) if len(error.args) == 1 else error.args
        raise


def warn(messages: Sequence[str], overrides: Sequence[str]) -> None:
    """Blames the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while messages and frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(reworded(message, overrides), HalfwayWarning, stacklevel=level)
