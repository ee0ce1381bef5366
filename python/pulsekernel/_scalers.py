"""Takes a fitted pipeline apart, into one scaling and the SVM behind it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler
from sklearn.utils.validation import check_is_fitted

from ._scores import Floats

# Most rows lie within this many standard deviations of the mean.
_DEVIATIONS = 2.5


class Scaling(NamedTuple):
    """Turns `x` into `(x - centre) / spread`."""

    centre: Floats
    spread: Floats

    def then(self, later: "Scaling") -> "Scaling":
        return Scaling(self.centre + self.spread * later.centre, self.spread * later.spread)

    def pairs(self) -> list[tuple[float, float]]:
        return list(zip(self.centre, self.spread, strict=True))


def steps(fitted: Any) -> Iterator[Any]:
    """The estimators that a row passes through, out of any pipelines and searches."""
    if isinstance(fitted, Pipeline):
        for _, step in fitted.steps:
            yield from steps(step)
    elif hasattr(fitted, "best_estimator_"):
        yield from steps(fitted.best_estimator_)
    elif fitted is not None and not isinstance(fitted, str):
        yield fitted


def scaling_of(scalers: list[Any], features: int) -> Scaling:
    whole = Scaling(np.zeros(features), np.ones(features))
    for scaler in scalers:
        centre, spread = _centre_and_spread(scaler)
        whole = whole.then(Scaling(np.asarray(centre, float), np.asarray(spread, float)))
    return whole


def _centre_and_spread(scaler: Any) -> tuple[Any, Any]:
    # A subclass may transform in any way.
    kind = type(scaler)
    if kind not in (StandardScaler, MinMaxScaler, MaxAbsScaler, RobustScaler):
        raise ValueError(
            f"the core cannot run {kind.__name__}. It takes StandardScaler, MinMaxScaler, "
            "MaxAbsScaler and RobustScaler: convert the steps after it, and feed the core its output"
        )
    check_is_fitted(scaler)
    if getattr(scaler, "clip", False):
        raise ValueError(
            f"the core clips to its own range, so it cannot take {kind.__name__}(clip=True)"
        )
    if kind is StandardScaler:
        return scaler.mean_ if scaler.with_mean else 0, scaler.scale_ if scaler.with_std else 1
    if kind is RobustScaler:
        centre = scaler.center_ if scaler.with_centering else 0
        return centre, scaler.scale_ if scaler.with_scaling else 1
    if kind is MinMaxScaler:
        return -scaler.min_ / scaler.scale_, 1 / scaler.scale_
    return 0, scaler.scale_


def known_rows(scalers: list[Any], features: int, may_guess: bool) -> Floats:
    """Scaled rows at the limits of the training data, as far as the scalers remember them."""
    rows = np.empty((0, features))
    for at, scaler in enumerate(scalers):
        if isinstance(scaler, MinMaxScaler):
            limits = np.array([scaler.data_min_, scaler.data_max_])
        elif may_guess and isinstance(scaler, StandardScaler) and scaler.with_std:
            limits = scaler.mean_ + np.outer([-_DEVIATIONS, _DEVIATIONS], np.sqrt(scaler.var_))
        else:
            continue
        later = scaling_of(scalers[at:], features)
        rows = np.vstack([rows, (limits - later.centre) / later.spread])
    return rows
