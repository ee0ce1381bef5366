"""The classifiers, which train on the core."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import ClassifierMixin
from sklearn.utils import check_random_state, compute_class_weight
from sklearn.utils._param_validation import Interval, StrOptions
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data

from ._errors import warn
from ._estimator import Estimator, Problem, refuse_fit_parameters
from ._model import dense_rows
from ._scores import Floats

ClassWeight = Mapping[Any, float] | str | None
RandomState = int | np.random.RandomState | None

# The lightest class of a machine needs a few of the 15 bits of weight.
_WIDEST_RATIO = 4096


class _Classifier(ClassifierMixin, Estimator):  # type: ignore[misc]
    probability: bool
    class_weight: ClassWeight
    break_ties: bool
    random_state: RandomState

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **Estimator._parameter_constraints,
        "probability": ["boolean", StrOptions({"deprecated"})],
        "class_weight": [StrOptions({"balanced"}), dict, None],
        "decision_function_shape": [StrOptions({"ovr", "ovo"})],
        "break_ties": ["boolean"],
        "random_state": ["random_state"],
    }

    def fit(self, X: Any, y: Any, **unsupported: object) -> Self:
        """Trains on the core. It takes no `sample_weight`."""
        self._validate_params()
        refuse_fit_parameters(unsupported)
        if self.probability and not isinstance(self.probability, str):
            raise ValueError(
                "the core gives no probability estimates, so it cannot take probability=True: "
                "wrap the estimator in CalibratedClassifierCV"
            )
        if self.break_ties:
            raise ValueError(
                "the core gives a tied vote to the first class, so it cannot take break_ties=True"
            )
        X, y = validate_data(self, X, y, accept_sparse="csr")
        check_classification_targets(y)
        classes, numbers = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise ValueError("y has only one class, so there is nothing to tell apart")
        weights = compute_class_weight(self.class_weight, classes=classes, y=y)
        self._train(dense_rows(X), numbers, self._problem(classes, weights))
        self.classes_: NDArray[Any] = classes
        self.class_weight_: Floats = weights
        return self

    def _problem(self, classes: NDArray[Any], weights: Floats) -> Problem:
        raise NotImplementedError

    def _seed(self) -> int | None:
        if self.random_state is None or isinstance(self.random_state, Integral):
            return None if self.random_state is None else int(self.random_state)
        return int(check_random_state(self.random_state).randint(2**31))


class SVC(_Classifier):
    """C-support vector classification, trained on the core, as `sklearn.svm.SVC`.

    Besides scikit-learn's parameters it has `backend` and `check`, as in `Model`. `shrinking`,
    `cache_size` and `verbose` have no effect.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **_Classifier._parameter_constraints,
        "C": [Interval(Real, 0, None, closed="neither")],
    }

    def __init__(
        self,
        *,
        C: float = 1.0,
        kernel: str = "rbf",
        degree: int = 3,
        gamma: float | str = "scale",
        coef0: float = 0.0,
        shrinking: bool = True,
        tol: float = 1e-3,
        cache_size: float = 200,
        verbose: bool | int = False,
        max_iter: int = -1,
        probability: bool = False,
        class_weight: ClassWeight = None,
        decision_function_shape: str = "ovr",
        break_ties: bool = False,
        random_state: RandomState = None,
        backend: str = "model",
        check: bool = False,
    ) -> None:
        self.C = C
        self.kernel = kernel
        self.degree = degree
        self.gamma = gamma
        self.coef0 = coef0
        self.shrinking = shrinking
        self.tol = tol
        self.cache_size = cache_size
        self.verbose = verbose
        self.max_iter = max_iter
        self.probability = probability
        self.class_weight = class_weight
        self.decision_function_shape = decision_function_shape
        self.break_ties = break_ties
        self.random_state = random_state
        self.backend = backend
        self.check = check

    def _problem(self, classes: NDArray[Any], weights: Floats) -> Problem:
        if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.max() > 0):
            raise ValueError(f"class_weight gives {weights}: give weights above zero")
        least = weights.max() / _WIDEST_RATIO
        if weights.min() < least:
            warn(
                f"the core's class_weight spans a factor of {_WIDEST_RATIO}, so the least is {least:.3g}"
            )
        held = tuple(np.maximum(weights, least))
        return Problem(classes, c=self.C, class_weights=held, seed=self._seed())


class NuSVC(_Classifier):
    """Nu-support vector classification, trained on the core, as `sklearn.svm.NuSVC`.

    Besides scikit-learn's parameters it has `backend` and `check`, as in `Model`. `shrinking`,
    `cache_size` and `verbose` have no effect.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **_Classifier._parameter_constraints,
        "nu": [Interval(Real, 0, 1, closed="right")],
    }

    def __init__(
        self,
        *,
        nu: float = 0.5,
        kernel: str = "rbf",
        degree: int = 3,
        gamma: float | str = "scale",
        coef0: float = 0.0,
        shrinking: bool = True,
        tol: float = 1e-3,
        cache_size: float = 200,
        verbose: bool | int = False,
        max_iter: int = -1,
        probability: bool = False,
        class_weight: ClassWeight = None,
        decision_function_shape: str = "ovr",
        break_ties: bool = False,
        random_state: RandomState = None,
        backend: str = "model",
        check: bool = False,
    ) -> None:
        self.nu = nu
        self.kernel = kernel
        self.degree = degree
        self.gamma = gamma
        self.coef0 = coef0
        self.shrinking = shrinking
        self.tol = tol
        self.cache_size = cache_size
        self.verbose = verbose
        self.max_iter = max_iter
        self.probability = probability
        self.class_weight = class_weight
        self.decision_function_shape = decision_function_shape
        self.break_ties = break_ties
        self.random_state = random_state
        self.backend = backend
        self.check = check

    def _problem(self, classes: NDArray[Any], weights: Floats) -> Problem:
        if self.class_weight is not None:
            warn("class_weight has no effect on NuSVC, here or in scikit-learn: use SVC")
        return Problem(classes, nu=self.nu, seed=self._seed())
