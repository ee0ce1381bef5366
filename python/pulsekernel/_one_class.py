"""The novelty detector, which trains on the core."""

from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import OutlierMixin
from sklearn.utils._param_validation import Interval
from sklearn.utils.validation import validate_data

from ._estimator import Estimator, Problem, refuse_fit_parameters
from ._model import dense_rows
from ._scores import Floats


class OneClassSVM(OutlierMixin, Estimator):  # type: ignore[misc]
    """Novelty detection, trained on the core, as `sklearn.svm.OneClassSVM`: 1 is normal, -1 novel.

    Besides scikit-learn's parameters it has `backend` and `check`, as in `Model`. `shrinking`,
    `cache_size` and `verbose` have no effect.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **Estimator._parameter_constraints,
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
        self.backend = backend
        self.check = check

    def fit(self, X: Any, y: object = None, **unsupported: object) -> Self:
        """Trains on the core. It ignores `y`, and takes no `sample_weight`."""
        self._validate_params()
        refuse_fit_parameters(unsupported)
        rows = dense_rows(validate_data(self, X, accept_sparse="csr"))
        self._train(rows, np.zeros(len(rows), np.intp), Problem(nu=self.nu))
        self.offset_: Floats = -self.intercept_
        return self

    def score_samples(self, X: Any) -> Floats:
        """The scores without the bias."""
        return self.decision_function(X) + self.offset_
