"""Hands images and events to the library as NumPy files, so that it has one reader for them."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np
from numpy.lib.recfunctions import append_fields

from ._deploy import Place
from ._errors import warn


def existing(path: Place) -> Path:
    """The path, or Python's usual error if nothing is there."""
    os.stat(path)
    return Path(path)


def is_path(value: object) -> TypeGuard[Place]:
    return isinstance(value, str | os.PathLike)


def is_events(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.names is not None


def sensor_of(size: Sequence[int] | None) -> tuple[int, int] | None:
    """A width and a height. tonic's `sensor_size` has the polarities too."""
    if size is None:
        return None
    if len(size) not in (2, 3) or min(size) < 1:
        raise ValueError(f"sensor is {size!r}: give (width, height)")
    return size[0], size[1]


class Scratch:
    """A folder of arrays, whose files' names stay out of messages."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)
        self._names: dict[str, str] = {}

    def add(self, array: Any, name: str) -> Path:
        array = np.asarray(array)
        if array.dtype.hasobject:
            raise ValueError(f"{name} is no array of numbers: give an image or tonic's events")
        if sorted(array.dtype.names or ()) == ["p", "t", "x"]:
            # tonic's audio and touch sensors are one row.
            array = append_fields(array, "y", np.zeros(array.shape, int), usemask=False)
        path = self.place(name, ".npy")
        np.save(path, array, allow_pickle=False)
        return path

    def place(self, name: str, ending: str) -> Path:
        """A path for the file that messages will call `name`."""
        path = self.folder / f"{len(self._names):06}{ending}"
        self._names[str(path)] = name
        return path

    def reword(self, message: str) -> str:
        for path, name in self._names.items():
            message = message.replace(path, name)
        return message.replace(str(self.folder), "the input").replace("--sensor", "sensor=")

    def warn(self, messages: Sequence[str]) -> None:
        for message in messages:
            warn(self.reword(message))


@contextmanager
def scratch() -> Iterator[Scratch]:
    with tempfile.TemporaryDirectory(prefix="pulsekernel-") as folder:
        files = Scratch(folder)
        try:
            yield files
        except ValueError as error:
            raise ValueError(files.reword(str(error))) from None
