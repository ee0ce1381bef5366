"""A kernel, from scikit-learn's parameters."""

from typing import NamedTuple

_NAMES = ("rbf", "linear", "poly", "sigmoid")


class Kernel(NamedTuple):
    name: str
    gamma: float
    coef0: float
    degree: int


def kernel_name(kernel: object) -> str:
    """Refuses what the core cannot compute."""
    if isinstance(kernel, str) and kernel in _NAMES:
        return kernel
    found = "a callable kernel" if callable(kernel) else f"kernel={kernel!r}"
    raise ValueError(
        f"the core computes its own kernel, so it cannot take {found}: use one of {_NAMES}"
    )
