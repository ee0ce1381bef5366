"""What the three estimators share: training on the core, and what is kept of it."""

import copy
from itertools import combinations
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils._param_validation import Interval, StrOptions
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _native
from ._deploy import Deployable, Place
from ._errors import warn
from ._hardware import chosen
from ._kernel import Kernel, kernel_name
from ._model import Model, dense_rows
from ._reach import Reach, clips_normal_rows, middle, reaches
from ._scores import Floats

_MOST_FEATURES = 1024
_LARGEST_VALUE = 1e100
_FINEST_TOLERANCE = 1e-7


class Settings(NamedTuple):
    kernel: Kernel
    labels: list[str] | None
    reach: Reach
    c: float | None
    nu: float | None
    class_weights: list[float]
    tolerance: float
    steps: int | None
    seed: int | None


class Problem(NamedTuple):
    """What an estimator asks of the core. Without `classes`, it is the one-class machine."""

    classes: NDArray[Any] | None = None
    c: float | None = None
    nu: float | None = None
    class_weights: tuple[float, ...] = ()
    seed: int | None = None


def check_rows(rows: Floats) -> None:
    if np.abs(rows).max() > _LARGEST_VALUE:
        raise ValueError(f"a value is too large: scale the features to under {_LARGEST_VALUE:g}")
    if rows.shape[1] > _MOST_FEATURES:
        raise ValueError(
            f"there are {rows.shape[1]} features, and a core takes at most {_MOST_FEATURES}: "
            "keep the most useful ones"
        )


def refuse_fit_parameters(parameters: dict[str, object]) -> None:
    """`sample_weight` is not in the signature, since other estimators would take that as support."""
    for name, value in parameters.items():
        if name != "sample_weight":
            raise TypeError(f"fit() got an unexpected keyword argument {name!r}")
        if value is not None:
            raise ValueError(
                "the core has one C for each class, so it cannot take sample_weight: use "
                "class_weight, or fit in scikit-learn and convert with from_sklearn"
            )


class Estimator(Deployable, BaseEstimator):  # type: ignore[misc]
    kernel: str
    degree: int
    gamma: float | str
    coef0: float
    tol: float
    max_iter: int
    backend: str
    check: bool

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "kernel": [StrOptions({"linear", "poly", "rbf", "sigmoid", "precomputed"}), callable],
        "degree": [Interval(Integral, 0, 2**31, closed="left")],
        "gamma": [StrOptions({"scale", "auto"}), Interval(Real, 0, None, closed="left")],
        "coef0": [Interval(Real, None, None, closed="neither")],
        "tol": [Interval(Real, 0, None, closed="neither")],
        "shrinking": ["boolean"],
        "cache_size": [Interval(Real, 0, None, closed="neither")],
        "verbose": ["verbose"],
        "max_iter": [Interval(Integral, -1, None, closed="left")],
        "backend": [str],
        "check": ["boolean"],
    }

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fitted")

    @property
    def model_(self) -> Model:
        """The trained model, on this estimator's backend."""
        check_is_fitted(self)
        model = copy.copy(self._fitted)
        model.backend, model.check = self.backend, self.check
        model.decision_function_shape = getattr(self, "decision_function_shape", "ovr")
        return model

    @property
    def coef_(self) -> Floats:
        """The normal of each machine's plane, for a linear kernel."""
        check_is_fitted(self)
        if self._normals is None:
            raise AttributeError("coef_ is only available when using a linear kernel")
        return self._normals

    def save(self, path: Place) -> None:
        """Writes the model file, which the command line takes and `load` reads."""
        self.model_.save(path)

    def predict(self, X: Any) -> NDArray[Any]:
        """The core's label for each row."""
        return self.model_.predict(self._new_rows(X))

    def decision_function(self, X: Any) -> Floats:
        """The core's scores, in scikit-learn's shape and with its sign."""
        return self.model_.decision_function(self._new_rows(X))

    def _new_rows(self, X: Any) -> Floats:
        return dense_rows(validate_data(self, X, accept_sparse="csr", reset=False))

    def _kernel(self, rows: Floats) -> Kernel:
        features = rows.shape[1]
        if self.gamma == "scale":
            variance = rows.var()
            gamma = 1 / (features * variance) if variance else 1.0
        else:
            gamma = 1 / features if self.gamma == "auto" else float(self.gamma)
        return Kernel(kernel_name(self.kernel), gamma, self.coef0, self.degree)

    def _settings(self, kernel: Kernel, reach: Reach, problem: Problem) -> Settings:
        return Settings(
            kernel,
            None if problem.classes is None else [str(label) for label in problem.classes],
            reach,
            problem.c,
            problem.nu,
            list(problem.class_weights),
            min(max(self.tol, _FINEST_TOLERANCE), 1.0),
            None if self.max_iter == -1 else min(self.max_iter, 2**31),
            problem.seed,
        )

    def _train(self, rows: Floats, numbers: NDArray[np.intp], problem: Problem) -> None:
        """`numbers` has each row's position among the problem's classes."""
        check_rows(rows)
        kernel, is_one_class = self._kernel(rows), problem.classes is None
        # Shifting the rows changes only a linear classifier's bias, and saves bits.
        is_shifted = kernel.name == "linear" and not is_one_class
        centre = middle(rows) if is_shifted else np.zeros(rows.shape[1])
        hardware, shifted = chosen(self.backend, self.check), rows - centre
        for reach in reaches(shifted, kernel, problem.nu if is_one_class else None):
            settings = self._settings(kernel, reach, problem)
            trained = _native.train(shifted, numbers.tolist(), settings, hardware)
            if not clips_normal_rows(reach, shifted, trained["model"], hardware):
                break
        native = trained["model"]
        if is_shifted:
            native = native.behind([(shift, 1.0) for shift in centre])
        if hasattr(self, "feature_names_in_"):
            native = native.named(list(self.feature_names_in_))
        self._fitted = Model(native, problem.classes)
        self._gamma = kernel.gamma
        self._describe(trained, rows, numbers, centre if kernel.name == "linear" else None)
        _advise(trained, problem.c)

    def _describe(
        self,
        trained: "_native.Trained",
        rows: Floats,
        numbers: NDArray[np.intp],
        linear_centre: Floats | None,
    ) -> None:
        """Sets scikit-learn's attributes, in which support vectors are grouped by class."""
        classes = len(self._fitted.classes_)
        is_one_class = trained["model"].is_one_class
        support = np.array(trained["support"], np.int32)
        order = np.lexsort((support, numbers[support]))
        self.support_ = support[order]
        self.support_vectors_ = rows[self.support_]
        counts = np.bincount(numbers[support], minlength=1 if is_one_class else classes)
        self.n_support_ = counts.astype(np.int32)
        sign = -1 if classes == 2 and not is_one_class else 1
        self.dual_coef_ = sign * np.reshape(trained["coefficients"], (-1, classes - 1))[order].T
        self.intercept_ = -sign * np.array(trained["rho"])
        self._normals = None
        if linear_centre is not None:
            vectors = self.support_vectors_ - linear_centre
            self._normals = _normals(self.dual_coef_, vectors, numbers[self.support_])
            self.intercept_ -= self._normals @ linear_centre
        self.shape_fit_ = rows.shape
        self.fit_status_ = int(trained["unconverged"] > 0)
        self.n_iter_ = trained["sweeps"]
        self.clocks_ = None if self.backend == "model" else trained["clocks"]


def _normals(coefficients: Floats, vectors: Floats, numbers: NDArray[np.intp]) -> Floats:
    def part(own: int, row: int) -> Floats:
        return np.asarray(coefficients[row, numbers == own] @ vectors[numbers == own])

    pairs = combinations(range(len(coefficients) + 1), 2)
    return np.array([part(first, second - 1) + part(second, first) for first, second in pairs])


def _advise(trained: "_native.Trained", c: float | None) -> None:
    is_softened = c is not None and trained["c"] < c
    if is_softened:
        warn(
            f"C={c:g} is too large for the core's numbers on these rows, so it trained with "
            f"C={trained['c']:.3g}. Scale the features, or fit in scikit-learn and use from_sklearn"
        )
    if trained["unconverged"]:
        warn(
            f"{trained['unconverged']} of the machines ran out of steps. Raise max_iter or tol, or "
            "scale the features",
            ConvergenceWarning,
        )
    if trained["left_out"]:
        warn(
            "the support vectors do not fit the core, so this is the best model that was found to "
            f"fit, with {trained['left_out']} rows left out. A larger C or a smaller nu needs fewer"
        )
    if trained["squeezed"]:
        column, levels = trained["squeezed"][0]
        warn(
            f"most of {column} has only {levels} of the 256 levels, since all features share one "
            f"step ({len(trained['squeezed'])} columns are so). Put a MinMaxScaler before the SVM"
        )
    elif trained["narrow_margins"] and not is_softened:
        warn(
            f"{trained['narrow_margins']} of the machines have a margin too small for the core's "
            "numbers, so rounding may decide. Lower C, raise nu, or raise gamma"
        )
