"""SVMs and spiking networks as verified FPGA cores.

`SVC`, `NuSVC` and `OneClassSVM` are scikit-learn estimators that train on the core. `from_sklearn`
and `from_nir` convert what was trained elsewhere. Each result has `save`, `generate` and `build`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import CheckError, CoreWarning, ToolError
from ._native import VERSION as __version__

# scikit-learn takes a second to import, and the command line has no use for it.
_HOMES = {
    "Conversion": "._convert",
    "Converted": "._convert",
    "Layer": "._network",
    "Model": "._model",
    "Network": "._network",
    "NuSVC": "._classifiers",
    "OneClassSVM": "._one_class",
    "SVC": "._classifiers",
    "from_nir": "._network",
    "from_sklearn": "._convert",
    "load": "._model",
}

if TYPE_CHECKING:
    from ._classifiers import SVC, NuSVC
    from ._convert import Conversion, Converted, from_sklearn
    from ._model import Model, load
    from ._network import Layer, Network, from_nir
    from ._one_class import OneClassSVM
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "SVC",
    "CheckError",
    "Conversion",
    "Converted",
    "CoreWarning",
    "Layer",
    "Model",
    "Network",
    "NuSVC",
    "OneClassSVM",
    "ToolError",
    "__version__",
    "from_nir",
    "from_sklearn",
    "load",
]
