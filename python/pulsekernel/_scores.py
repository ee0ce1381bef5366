"""The core's scores, in the shape and with the sign that scikit-learn gives them."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def decision(scores: Floats, classes: int, shape: str) -> Floats:
    """`scores` has a column for each pair of classes, which is positive for the pair's first."""
    if classes == 2:
        return -scores[:, 0]
    if shape == "ovo":
        return scores
    votes, sums = np.zeros((2, len(scores), classes))
    for score, (first, second) in zip(scores.T, combinations(range(classes), 2), strict=True):
        votes[:, first] += score > 0
        votes[:, second] += score <= 0
        sums[:, first] += score
        sums[:, second] -= score
    # The sums only order classes of equal votes, so they are kept within a third of one.
    return np.asarray(votes + sums / (3 * (np.abs(sums) + 1)))
