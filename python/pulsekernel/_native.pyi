import os
from typing import Literal, Self, TypeAlias, TypedDict, final, type_check_only

from ._estimator import Settings
from ._hardware import Hardware
from ._kernel import Kernel
from ._reach import Reach
from ._scores import Floats

__all__ = [
    "VERSION",
    "Model",
    "Network",
    "command",
    "convert",
    "from_planes",
    "import_nir",
    "train",
]

_Path: TypeAlias = str | os.PathLike[str]

VERSION: str

@type_check_only
class Answers(TypedDict):
    classes: list[int]
    scores: Floats
    clipped: int
    clipped_kernels: int
    warnings: list[str]

@type_check_only
class Trained(TypedDict):
    model: Model
    c: float
    support: list[int]
    coefficients: list[list[float]]
    rho: list[float]
    clocks: int
    sweeps: int
    unconverged: int
    left_out: int
    narrow_margins: int
    squeezed: list[tuple[str, int]]

@type_check_only
class Counted(TypedDict):
    size: tuple[int, int]
    counts: list[int]
    warnings: list[str]

@type_check_only
class Layer(TypedDict):
    name: str
    kind: str
    shape: list[int]
    reset: str
    threshold: int
    weight_error: float

@final
class Model:
    def __new__(cls, text: str) -> Self: ...
    def __getnewargs__(self) -> tuple[str]: ...
    @staticmethod
    def load(path: _Path) -> Model: ...
    def save(self, path: _Path) -> None: ...
    @property
    def labels(self) -> list[str]: ...
    @property
    def takes(self) -> Literal["rows", "images", "recordings"]: ...
    @property
    def features(self) -> int: ...
    @property
    def feature_names(self) -> list[str] | None: ...
    @property
    def support_vectors(self) -> int: ...
    @property
    def is_one_class(self) -> bool: ...
    def behind(self, scalers: list[tuple[float, float]]) -> Model: ...
    def named(self, names: list[str]) -> Model: ...
    def answer_rows(self, rows: Floats, hardware: Hardware, scores: bool) -> Answers: ...
    def answer_file(
        self, path: _Path, sensor: tuple[int, int] | None, hardware: Hardware, scores: bool
    ) -> Answers: ...

@final
class Network:
    def __new__(cls, text: str) -> Self: ...
    def __getnewargs__(self) -> tuple[str]: ...
    @staticmethod
    def named(name: _Path, angle: float | None) -> Network: ...
    def save(self, path: _Path) -> None: ...
    def classifier(self) -> Model: ...
    @staticmethod
    def is_image(path: _Path) -> bool: ...
    def run_image(self, path: _Path, ticks: int | None, hardware: Hardware) -> Counted: ...
    def run_events(
        self, path: _Path, sensor: tuple[int, int] | None, tick_us: int | None, hardware: Hardware
    ) -> Counted: ...

def command(words: list[str], file: _Path, launcher: list[str]) -> int: ...
def train(rows: Floats, classes: list[int], settings: Settings, hardware: Hardware) -> Trained: ...
def convert(
    vectors: Floats,
    classes: list[int],
    coefficients: Floats,
    rho: list[float],
    reach: Reach,
    kernel: Kernel,
    labels: list[str] | None,
) -> Model: ...
def from_planes(normals: Floats, biases: list[float], labels: list[str]) -> Model: ...
def import_nir(
    path: _Path, dt: float, ticks: int | None, reset: str | None
) -> tuple[Network, list[Layer]]: ...
