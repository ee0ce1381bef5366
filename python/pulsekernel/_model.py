"""A model that is ready for the core, wherever it was trained."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.metrics import accuracy_score
from sklearn.utils import check_array

from . import _native
from ._arrays import existing, is_events, is_path, scratch, sensor_of
from ._deploy import Deployable, Place
from ._errors import warn
from ._hardware import Hardware, chosen
from ._scores import Floats, decision

Examples = ArrayLike | Iterable[Any] | Place

_RECORDINGS_AT_ONCE = 256
# New rows leave the old range now and then. More often than this, the units are probably others.
_NOTABLE_SHARE_CLIPPED = 0.02
_CLIPPED_BY_CHANCE = 2


def dense_rows(X: Any) -> Floats:
    rows = check_array(X, accept_sparse="csr", dtype=np.float64, input_name="X")
    return np.asarray(rows.toarray() if hasattr(rows, "toarray") else rows)


def named_rows(X: Any, names: list[str] | None) -> Floats:
    """The rows of `X`. If both have names, its columns are chosen by them."""
    columns = list(getattr(X, "columns", []))
    if names and columns and all(isinstance(column, str) for column in columns):
        if missing := [name for name in names if name not in columns]:
            raise ValueError(f"X lacks the column {missing[0]!r}: the model takes {names}")
        X = X[names]
    return dense_rows(X)


class Model(Deployable):
    """A model in the core's number formats. `load`, `from_sklearn` and an estimator's `fit` make one.

    Attributes:
        classes_: The labels, in the order of the core's class numbers.
        backend: What answers: "model" (the golden model), "verilator", "icarus", "rtl",
            "netlist:ice40", "netlist:ecp5", or "serial:PORT" for a board.
        check: Whether the golden model runs beside that, and any difference raises `CheckError`.
        decision_function_shape: "ovr" or "ovo", as in scikit-learn.
    """

    def __init__(
        self,
        native: _native.Model,
        classes: ArrayLike | None = None,
        backend: str = "model",
        check: bool = False,
    ) -> None:
        self._native = native
        self.classes_: NDArray[Any] = np.asarray(
            _typed(native.labels) if classes is None else classes
        )
        self.backend = backend
        self.check = check
        self.decision_function_shape = "ovr"

    def __repr__(self) -> str:
        native = self._native
        kind = "one class" if native.is_one_class else f"{len(self.classes_)} classes"
        sizes = f"{kind}, {native.features} features, {native.support_vectors} support vectors"
        return f"<pulsekernel model of {native.takes}: {sizes}>"

    def save(self, path: Place) -> None:
        """Writes the model file, which the command line takes and `load` reads."""
        self._native.save(path)

    def predict(self, X: Examples, *, sensor: Sequence[int] | None = None) -> NDArray[Any]:
        """The core's label for each example.

        `X` has what the model was made for: rows, an N x H x W array of images, or tonic's event
        arrays, one a recording. It may also be the path of a file or a folder. `sensor` is the
        width and height of a camera other than the model's.
        """
        return np.asarray(self.classes_[self._answer(X, sensor, False)[0]])

    def decision_function(self, X: Examples, *, sensor: Sequence[int] | None = None) -> Floats:
        """The core's scores, in scikit-learn's shape and with its sign."""
        scores = self._answer(X, sensor, True)[1]
        if self._native.is_one_class:
            return scores[:, 0]
        return decision(scores, len(self.classes_), self.decision_function_shape)

    def score(self, X: Examples, y: ArrayLike) -> float:
        """The share of the examples that get their label in `y`."""
        return float(accuracy_score(y, self.predict(X)))

    def _answer(
        self, X: Any, sensor: Sequence[int] | None, scores: bool
    ) -> tuple[list[int], Floats]:
        native, hardware = self._native, chosen(self.backend, self.check)
        size = sensor_of(sensor)
        if is_path(X):
            answers = [native.answer_file(existing(X), size, hardware, scores)]
            for message in answers[0]["warnings"]:
                warn(message)
        elif native.takes == "rows":
            answers = [native.answer_rows(named_rows(X, native.feature_names), hardware, scores)]
        elif native.takes == "images":
            with scratch() as files:
                answers = [native.answer_file(files.add(_images(X), "X"), size, hardware, scores)]
                files.warn(answers[0]["warnings"])
        else:
            answers = self._answer_recordings(X, size, hardware, scores)
        classes = [number for part in answers for number in part["classes"]]
        if native.takes == "rows" and not native.is_one_class:
            _warn_of_clipping(answers[0], len(classes) * native.features)
        return classes, np.concatenate([part["scores"] for part in answers])

    def _answer_recordings(
        self, X: Any, sensor: tuple[int, int] | None, hardware: Hardware, scores: bool
    ) -> "list[_native.Answers]":
        recordings = enumerate([X] if is_events(X) and X.ndim == 1 else X)
        answers = []
        while batch := list(islice(recordings, _RECORDINGS_AT_ONCE)):
            with scratch() as files:
                for number, item in batch:
                    # A tonic data set gives each recording with its label.
                    events = item[0] if isinstance(item, tuple) else item
                    if not is_events(events):
                        raise ValueError(
                            f"recording {number} is no array with fields x, y, t and p"
                        )
                    files.add(events, f"recording {number}")
                answers.append(self._native.answer_file(files.folder, sensor, hardware, scores))
                files.warn(answers[-1]["warnings"])
        if not answers:
            raise ValueError("X has no recordings: give at least one")
        return answers


def _images(X: Any) -> NDArray[Any]:
    images = np.asarray(X)
    return images[np.newaxis] if images.ndim == 2 else images


def _typed(labels: list[str]) -> Sequence[object]:
    """A model file has only text, and whole numbers were most likely numbers."""
    are_whole = all(re.fullmatch("0|-?[1-9][0-9]{0,17}", label) for label in labels)
    return [int(label) for label in labels] if are_whole else labels


def _warn_of_clipping(answers: "_native.Answers", values: int) -> None:
    if answers["clipped"] > max(_NOTABLE_SHARE_CLIPPED * values, _CLIPPED_BY_CHANCE):
        warn(
            f"{answers['clipped']} of {values} values lie beyond the model's 8-bit range, and were "
            "clipped. Check that they have the units and the scaling of the training rows"
        )
    if answers["clipped_kernels"]:
        warn(f"{answers['clipped_kernels']} kernel values were clipped, for unusually long rows")


def load(path: Place, *, backend: str = "model", check: bool = False) -> Model:
    """Reads a model file from `save` or from the command line, or a network file that classifies."""
    return Model(_native.Model.load(existing(path)), None, backend, check)
