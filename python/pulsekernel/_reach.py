"""What the core's number formats cover. Values beyond that are clipped."""

from typing import NamedTuple

import numpy as np

from . import _native
from ._hardware import Hardware
from ._kernel import Kernel
from ._scores import Floats

# Room for new rows on each side, as a share of the widest feature.
_ROOM = 0.125
# The room is measured from this quantile, since an outlier has made room already.
_TAIL = 0.02
# A row is surely novel this many times as far from the median as the normal ones lie.
_EDGE_OVER_NORMAL = 1.1
# Its outliers are clipped this many radii beyond the tail. At one radius, the kernel is 1/e.
_OUTLIER_RADII = 1.5
_CLEARLY_NOVEL = -0.1
_UNSIGNED_STEPS = 255
_SIGNED_STEPS = 127
_GRID_TOLERANCE = 1e-3
# Keeping to a grid at most doubles the step, so with this share on it the rounding is no worse.
_SHARE_ON_GRID = 0.75
# A polynomial's table ends at this many times a quantile of the rows' squared lengths.
_USUAL_SHARE = 0.9
_LONGEST_OVER_USUAL = 4.0


class Reach(NamedTuple):
    ranges: list[tuple[float, float]]
    product: float


def middle(rows: Floats) -> Floats:
    """The middle of each feature, or the nearest point of their grid."""
    least = rows.min(axis=0)
    half, grid = (rows.max(axis=0) - least) / 2, _grid(rows - least)
    return np.asarray(least + (np.round(half / grid) * grid if grid else half))


def reaches(rows: Floats, kernel: Kernel, novel_share: float | None) -> list[Reach]:
    """The choices, finest first. Only a one-class machine, which has a `novel_share`, gets two."""
    if kernel.name != "rbf":
        return [_for_products(rows, kernel)]
    if novel_share is None or not kernel.gamma:
        low, high = _limits(rows, _ROOM * np.ptp(rows, axis=0).max())
        return [_for_distances(rows, low, high, np.ptp(rows, axis=0).max())]
    return _for_novelty(rows, kernel.gamma**-0.5, novel_share)


def clips_normal_rows(
    reach: Reach, rows: Floats, model: "_native.Model", hardware: Hardware
) -> bool:
    """Whether a one-class model accepts a row at the edge, and so would accept any beyond it."""
    least, most = np.transpose(reach.ranges)
    slack = (most - least) / _UNSIGNED_STEPS
    clipped = rows[((rows < least - slack) | (rows > most + slack)).any(axis=1)]
    if not len(clipped):
        return False
    return bool(model.answer_rows(clipped, hardware, True)["scores"].max() > _CLEARLY_NOVEL)


def _for_novelty(rows: Floats, radius: float, novel_share: float) -> list[Reach]:
    tail = _TAIL * novel_share
    low, median, high = np.quantile(rows, [tail, 0.5, 1 - tail], axis=0)
    # A row must still look novel when one wild feature is clipped, however usual the others are.
    normal = np.quantile(np.linalg.norm(rows - median, axis=1), 1 - novel_share)
    far, room = _EDGE_OVER_NORMAL * normal or radius, _ROOM * np.max(high - low)

    def covering(kept: Floats) -> Reach:
        least = np.min([low - room, median - far, kept.min(axis=0)], axis=0)
        most = np.max([high + room, median + far, kept.max(axis=0)], axis=0)
        return _for_distances(kept, least, most, np.max(most - least))

    beyond = _OUTLIER_RADII * radius
    return [covering(np.clip(rows, low - beyond, high + beyond)), covering(rows)]


def _for_products(rows: Floats, kernel: Kernel) -> Reach:
    # Unsigned bytes are twice as fine, so features that were never negative stay so.
    is_signed, sizes = rows.min() < 0, np.abs(rows)
    steps = _SIGNED_STEPS if is_signed else _UNSIGNED_STEPS
    wanted = _limits(sizes, _ROOM * np.ptp(rows, axis=0).max())[1].max()
    end = steps * _step(sizes.max(), wanted, steps, _grid(sizes))
    return Reach([(-end * is_signed, end)] * rows.shape[1], _product(rows, kernel))


def _for_distances(rows: Floats, low: Floats, high: Floats, needed: float) -> Reach:
    least, widths = rows.min(axis=0), np.ptp(rows, axis=0)
    step = _step(needed, np.max(high - low), _UNSIGNED_STEPS, _grid(rows - least))
    # Each feature's least value is on a step, and its limits as near the middle as its rows allow.
    below = np.round((least - (low + high) / 2) / step + _UNSIGNED_STEPS / 2)
    spare = np.floor(_UNSIGNED_STEPS - widths / step + _GRID_TOLERANCE)
    start = least - step * np.clip(below, 0, spare)
    return Reach(list(zip(start, start + _UNSIGNED_STEPS * step, strict=True)), 0.0)


def _limits(rows: Floats, room: float) -> tuple[Floats, Floats]:
    low, high = np.quantile(rows, [_TAIL, 1 - _TAIL], axis=0)
    return np.minimum(low - room, rows.min(axis=0)), np.maximum(high + room, rows.max(axis=0))


def _step(needed: float, wanted: float, steps: int, grid: float) -> float:
    """Counts and pixels are held exactly if their grid is whole steps, which is worth some room."""
    if grid and needed <= (steps + _GRID_TOLERANCE) * grid:
        return grid / max(1, int(steps * grid / wanted))
    return wanted / steps or 1.0


def _grid(offsets: Floats) -> float:
    """The least of these positive values, if most others are its multiples. Otherwise zero."""
    unit = offsets.min(initial=np.inf, where=offsets > 0)
    if not unit * 2 * _UNSIGNED_STEPS >= offsets.max() > 0:
        return 0.0
    counts = offsets[offsets > 0] / unit
    share = np.mean(np.abs(counts - np.round(counts)) < _GRID_TOLERANCE)
    return float(unit) if share >= _SHARE_ON_GRID else 0.0


def _product(rows: Floats, kernel: Kernel) -> float:
    """A few long rows would take all 16 bits of a polynomial, so their own products are clipped."""
    squares = np.einsum("ij,ij->i", rows, rows)
    usual = _LONGEST_OVER_USUAL * np.quantile(squares, _USUAL_SHARE)
    return float(min(squares.max(), usual) if kernel.name == "poly" and usual else squares.max())
