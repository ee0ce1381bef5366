"""Converts an SVM that scikit-learn has trained."""

import copy
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import svm
from sklearn.utils.validation import check_is_fitted

from . import _native
from ._errors import CoreWarning, warn
from ._estimator import Estimator, check_rows
from ._hardware import Hardware
from ._kernel import Kernel, kernel_name
from ._model import Model, dense_rows, named_rows
from ._reach import clips_normal_rows, reaches
from ._scalers import Scaling, known_rows, scaling_of, steps
from ._scores import Floats

# The regular support vectors of a one-class SVM score less than this, on either side by chance.
_UNDECIDED = 0.02
_NOTABLE_SHARE_CHANGED = 0.03
# A plane's features reach this many times as far from their middle as the known rows do.
_PLANE_ROOM = 1.5


@dataclass(frozen=True)
class Conversion:
    """How far the core's answers are from the original's, on the golden model.

    Attributes:
        rows: How many rows were compared: those of `X`, or else the support vectors, which are the
            hardest.
        labels_kept: The share of them that get the same label.
        score_error: The median change to a machine's score. A classifier's margin is one.
        worst_score_error: The largest such change.
    """

    rows: int
    labels_kept: float
    score_error: float
    worst_score_error: float

    def __str__(self) -> str:
        return (
            f"{self.labels_kept:.1%} of {self.rows} rows keep their label. A score moves by "
            f"{self.score_error:.2g} typically, and by {self.worst_score_error:.2g} at most"
        )


class Converted(Model):
    """A model from `from_sklearn`. It takes rows as they were before any scaler."""

    conversion: Conversion

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}. {self.conversion}>"


def from_sklearn(
    fitted: Any, X: Any = None, *, backend: str = "model", check: bool = False
) -> Converted:
    """Converts a fitted SVM. The result's `conversion` says how far the answers moved.

    Args:
        fitted: scikit-learn's or this package's `SVC`, `NuSVC` or `OneClassSVM`, alone or behind
            scalers in a `Pipeline`, or a search over either.
        X: Typical rows, such as those that it was trained on. The 8 bits then cover them, and they
            are the rows that are compared.
        backend: As in `Model`.
        check: As in `Model`.
    """
    *scalers, original = list(steps(fitted)) or [None]
    if not isinstance(original, svm.SVC | svm.NuSVC | svm.OneClassSVM | Estimator):
        raise TypeError(
            f"the core cannot run {type(original).__name__}: give a fitted SVC, NuSVC or "
            'OneClassSVM. SVC(kernel="linear") stands in for a linear classifier'
        )
    check_is_fitted(original)
    kernel_name(original.kernel)
    if getattr(original, "break_ties", False):
        raise ValueError("the core gives a tied vote to the first class: set break_ties=False")
    if getattr(original, "probability", False) is True:
        warn("the core gives no probability estimates, so the model's are dropped")
    vectors = dense_rows(original.support_vectors_)
    check_rows(vectors)
    scaling = scaling_of(scalers, vectors.shape[1])
    names = getattr([*scalers, original][0], "feature_names_in_", None)
    rows = (
        None
        if X is None
        else _scaled(named_rows(X, None if names is None else list(names)), scaling)
    )

    if isinstance(original, Estimator):
        native = original.model_._native
    else:
        # A plane's support vectors lie along it, and say little of how far other rows go.
        limits = known_rows(scalers, vectors.shape[1], original.kernel == "linear")
        known = [vectors, limits, *([] if rows is None else [rows])]
        native = _rounded(original, vectors, np.vstack(known))
    conversion = _compare(original, native, vectors if rows is None else rows, rows is None)
    if scalers:
        native = native.behind(scaling.pairs())
    if names is not None:
        native = native.named(list(names))
    model = Converted(native, getattr(original, "classes_", None), backend, check)
    model.decision_function_shape = getattr(original, "decision_function_shape", "ovr")
    model.conversion = conversion
    if 1 - conversion.labels_kept > _NOTABLE_SHARE_CHANGED + 1 / conversion.rows:
        warn(f"{conversion}. Scale the features alike, or train with a smaller gamma or C")
    return model


def _scaled(rows: Floats, scaling: Scaling) -> Floats:
    if rows.shape[1] != len(scaling.centre):
        raise ValueError(f"X has {rows.shape[1]} features, and the SVM {len(scaling.centre)}")
    return (rows - scaling.centre) / scaling.spread


def _rounded(original: Any, vectors: Floats, known: Floats) -> _native.Model:
    """The model for scaled rows. Its bytes cover the `known` ones."""
    classes = getattr(original, "classes_", None)
    labels = None if classes is None else [str(label) for label in classes]
    # For two classes, scikit-learn negates what LIBSVM gives.
    sign = -1 if labels and len(labels) == 2 else 1
    biases = sign * original.intercept_
    if original.kernel == "linear" and labels:
        return _planes(sign * dense_rows(original.coef_), biases, known, labels)
    kernel = Kernel(original.kernel, original._gamma, original.coef0, original.degree)
    counts = original.n_support_ if labels else [len(vectors)]
    numbers = np.repeat(np.arange(len(counts)), counts).tolist()
    coefficients, rho = sign * dense_rows(original.dual_coef_).T, (-biases).tolist()
    # The support vectors are the outer rows, and so the share that is novel of those known.
    novel_share = None if labels else len(vectors) / len(known)
    for reach in reaches(known, kernel, novel_share):
        model = _native.convert(vectors, numbers, coefficients, rho, reach, kernel, labels)
        if not clips_normal_rows(reach, known, model, Hardware("model", False)):
            break
    return model


def _planes(normals: Floats, biases: Floats, known: Floats, labels: list[str]) -> _native.Model:
    """A plane stays a plane when each feature is stretched, so each gets all of its 8 bits."""
    least, most = known.min(axis=0), known.max(axis=0)
    steepest = np.abs(normals).max(axis=0)
    # Support vectors may not vary where other rows do, so a feature can at least cross a margin.
    to_margin = np.divide(1, steepest, out=np.ones_like(steepest), where=steepest > 0)
    stretch = Scaling((least + most) / 2, np.maximum(_PLANE_ROOM * (most - least) / 2, to_margin))
    shifted = biases + normals @ stretch.centre
    model = _native.from_planes(normals * stretch.spread, shifted.tolist(), labels)
    return model.behind(stretch.pairs())


def _compare(original: Any, native: _native.Model, rows: Floats, are_support: bool) -> Conversion:
    """Both take `rows` as the scalers left them."""
    original, model = copy.copy(original), Model(native, getattr(original, "classes_", None))
    original.decision_function_shape = model.decision_function_shape = "ovo"
    vars(original).pop("feature_names_in_", None)
    with warnings.catch_warnings(action="ignore", category=CoreWarning):
        scores = original.decision_function(rows)
        errors = np.abs(model.decision_function(rows) - scores)
        is_kept = model.predict(rows) == original.predict(rows)
    if are_support and native.is_one_class and (np.abs(scores) > _UNDECIDED).any():
        is_kept = is_kept[np.abs(scores) > _UNDECIDED]
    return Conversion(
        len(is_kept), float(is_kept.mean()), float(np.median(errors)), float(errors.max())
    )
