"""Converts a spiking CNN that tells upright bars from level ones, and runs it on events."""

import nir
import numpy as np
import pulsekernel
from numpy.typing import NDArray

SIDE = 8
TONIC = np.dtype([("x", int), ("y", int), ("t", int), ("p", int)])


def neurons(*shape: int) -> nir.IF:
    return nir.IF(r=np.ones(shape), v_threshold=np.ones(shape))


def bar(is_level: bool, place: int) -> NDArray[np.void]:
    """A bar of pixels that flickers for 20 ms."""
    pixels = [(along, place) if is_level else (place, along) for along in range(SIDE)]
    return np.array([(x, y, t, 1) for t in range(0, 20_000, 1000) for x, y in pixels], TONIC)


# A trained network would come from snnTorch's or Sinabs' exporter. These weights are set by hand.
upright = np.array([[-1, 2, -1]] * 3) / 8
kernels = np.array([[upright], [upright.T]])
graph = nir.NIRGraph.from_list(
    nir.Conv2d((SIDE, SIDE), kernels, stride=1, padding=1, dilation=1, groups=1, bias=np.zeros(2)),
    neurons(2, SIDE, SIDE),
    nir.Flatten(np.array([2, SIDE, SIDE]), start_dim=0),
    nir.Linear(np.kron(np.eye(2), np.ones(SIDE * SIDE)) / 8),
    neurons(2),
)

network = pulsekernel.from_nir(graph, dt=0.001, ticks=20)
print("classes:", network.predict([bar(False, 2), bar(True, 5), bar(False, 6)]))
print("pulses:", network.run(bar(True, 5)))
network.save("bars.toml")
network.generate("rtl", top="bars")
