"""Pulse networks: the built-in filters, network files, and spiking networks from NIR."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import existing, is_path, scratch, sensor_of
from ._deploy import Deployable, Place
from ._hardware import chosen
from ._model import Examples, Model


@dataclass(frozen=True)
class Layer:
    """What became of a spiking node. `weight_error` is the RMS of the rounding over the weights'."""

    name: str
    kind: str
    shape: list[int]
    reset: str
    threshold: int
    weight_error: float


class Network(Deployable):
    """A network for the pulse array.

    Args:
        name: "gabor", "edge", "edge-corrected", "pyramid", or the path of a network file.
        angle: Degrees clockwise by which to turn a built-in filter.
        backend: As in `Model`.
        check: As in `Model`.

    Attributes:
        layers: After `from_nir`, its spiking nodes.
    """

    def __init__(
        self,
        name: Place,
        *,
        angle: float | None = None,
        backend: str = "model",
        check: bool = False,
    ) -> None:
        self._hold(_native.Network.named(name, angle), [], backend, check)

    def _hold(
        self, native: _native.Network, layers: list[Layer], backend: str, check: bool
    ) -> Self:
        self._native = native
        self.layers = layers
        self.backend = backend
        self.check = check
        return self

    def save(self, path: Place) -> None:
        """Writes the network file, and any weights in an .npz file beside it."""
        self._native.save(path)

    def run(
        self,
        source: ArrayLike | Place,
        *,
        ticks: int | None = None,
        tick_us: int | None = None,
        sensor: Sequence[int] | None = None,
    ) -> NDArray[np.int32]:
        """The pulses of each output NPU, by row and column, for one image or one recording.

        Args:
            source: An image (bytes, or floats from 0 to 1), tonic's event array, or a file's path.
            ticks: An image's exposure. By default it is the network's own, or 64.
            tick_us: The length of a recording's ticks. By default the network's own, or 10,000.
            sensor: A recording's width and height, such as tonic's `sensor_size`.
        """
        for name, value in (("ticks", ticks), ("tick_us", tick_us)):
            if value is not None and not 0 < value < 2**32:
                raise ValueError(f"{name} is {value}: give a whole number above zero")
        native, hardware = self._native, chosen(self.backend, self.check)
        with scratch() as files:
            path = existing(source) if is_path(source) else files.add(source, "the input")
            if native.is_image(path):
                if tick_us is not None or sensor is not None:
                    raise ValueError("tick_us and sensor are for recordings, and this is an image")
                counted = native.run_image(path, ticks, hardware)
            elif ticks is None:
                counted = native.run_events(path, sensor_of(sensor), tick_us, hardware)
            else:
                raise ValueError("ticks is for images, and this is a recording: give tick_us")
            files.warn(counted["warnings"])
        width, height = counted["size"]
        return np.array(counted["counts"], np.int32).reshape(height, width)

    def predict(self, X: Examples, *, sensor: Sequence[int] | None = None) -> NDArray[Any]:
        """For each image or recording, the number of the output NPU with the most pulses."""
        return self._model().predict(X, sensor=sensor)

    def score(self, X: Examples, y: ArrayLike) -> float:
        """The share of the examples that get their number in `y`."""
        return self._model().score(X, y)

    def _model(self) -> Model:
        return Model(self._native.classifier(), None, self.backend, self.check)

    def _subject(self) -> tuple[str, str]:
        try:
            self._native.classifier()
        except ValueError:
            return "net", "network.toml"
        return "model", "network.toml"


def from_nir(
    graph: Any,
    dt: float,
    *,
    ticks: int | None = None,
    reset: Literal["zero", "subtract"] | None = None,
    backend: str = "model",
    check: bool = False,
) -> Network:
    """Converts a spiking network, as `pulsekernel import` does.

    Args:
        graph: A `nir.NIRGraph`, or the path of a .nir file.
        dt: The step that it was trained with, in seconds.
        ticks: The steps of one example, 256 by default.
        reset: What firing does. By default IF nodes subtract, and the others return to zero.
        backend: As in `Model`.
        check: As in `Model`.
    """
    if ticks is not None and not 0 < ticks < 2**16:
        raise ValueError(f"ticks is {ticks}: give 1 to 65535")
    with scratch() as files:
        if is_path(graph):
            path = existing(graph)
        elif hasattr(graph, "edges"):
            import nir

            path = files.place("the graph", ".nir")
            nir.write(path, graph)
        else:
            raise TypeError(f"graph is a {type(graph).__name__}: give a NIRGraph or a file's path")
        native, layers = _native.import_nir(path, dt, ticks, reset)
    network = Network.__new__(Network)
    return network._hold(native, [Layer(**layer) for layer in layers], backend, check)
