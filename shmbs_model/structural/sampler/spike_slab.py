"""Spike-and-slab regression from sufficient statistics: which coefficients are in, then their values.

Inclusion is drawn with the coefficients integrated out. The precision matrices are kept swept on the
included set, so that judging a move costs next to nothing and only an accepted one costs a pass.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from shmbs_model.base.compiled import Array, Cube, IndexTable, Indices, Matrix, Vector, bare_kernel, piece

FLIP = -1
Move = Sequence[tuple[int, int]]  # (coefficient, FLIP), or two coefficients that exchange their inclusion
_PRIOR, _POSTERIOR, _SCRATCH = range(3)


class Selection:
    """The prior of a set of coefficients, and the moves that explore their inclusion."""

    def __init__(self, slab_precision: Array, probability: float, moves: Iterable[Move]) -> None:
        size = len(slab_precision)
        every = [[(j, FLIP)] for j in range(size)] + [list(move) for move in moves]
        self._pairs = np.array([pair for move in every for pair in move], dtype=np.int64).reshape(-1, 2)
        self._starts = np.cumsum([0, *map(len, every)], dtype=np.int64)
        self._log_odds = math.log(probability / (1 - probability)) if probability < 1 else math.inf
        self._slab = np.pad(slab_precision, (0, 1)).copy()
        self._work = np.empty((3, size + 1, size + 1)), np.empty(size + 1, np.int64)

    def draw(self, rng: np.random.Generator, products: Array, current: Array) -> Array:
        """New coefficients, exactly 0 where left out. `products` starts with [Z y]'[Z y], for unit noise."""
        beta = current.flatten()
        noise = rng.random(len(self._starts)), rng.standard_normal(len(beta))
        _draw(self._slab, self._log_odds, self._pairs, self._starts, products, *noise, *self._work, beta)
        return beta.reshape(current.shape)


def near_twins(slab_precision: Array) -> list[tuple[int, int]]:
    """Each predictor with the two most like it."""
    sd = np.sqrt(np.diag(slab_precision))
    likeness = np.abs(slab_precision / np.outer(sd, sd)) - np.eye(len(sd))
    nearest = np.argsort(-likeness, axis=1, kind="stable")[:, :2].tolist()
    return sorted(
        {(min(j, k), max(j, k)) for j, row in enumerate(nearest) for k in row if likeness[j, k] > 0.5}
    )


def twin_moves(slab_precision: Array, offsets: Iterable[int]) -> list[Move]:
    """One twin can stand in for the other, or only their difference may matter. Either way both must flip."""
    twins = near_twins(slab_precision)
    return [[(first + a, FLIP), (first + b, FLIP)] for first in offsets for a, b in twins]


@piece
def _sweep(work: Array, which: int, size: int, pivot: int) -> None:
    """The symmetric sweep operator. A swept pivot is negative, and sweeping it again undoes it."""
    inverse = 1.0 / work[which, pivot, pivot]
    for a in range(size):
        factor = work[which, a, pivot] * inverse
        if a != pivot and factor != 0.0:
            for b in range(size):
                work[which, a, b] -= factor * work[which, pivot, b]
            work[which, a, pivot] = factor if inverse > 0 else -factor
    for b in range(size):
        work[which, pivot, b] *= abs(inverse)
    work[which, pivot, pivot] = -inverse


@bare_kernel
def _draw(
    slab: Matrix,
    log_odds: float,
    pairs: IndexTable,
    starts: Indices,
    products: Matrix,
    uniforms: Vector,
    normals: Vector,
    work: Cube,
    chosen: Indices,
    beta: Vector,
) -> None:
    size = len(beta)
    for a in range(size + 1):
        for b in range(size + 1):
            work[_PRIOR, a, b], work[_POSTERIOR, a, b] = slab[a, b], slab[a, b] + products[a, b]
    # From here on, a coefficient is in where its pivot is negative.
    for j in range(size):
        if beta[j] != 0.0 or log_odds == math.inf:
            for which in range(2):
                _sweep(work, which, size + 1, j)

    for move in range(len(starts) - 1 if log_odds < math.inf else 0):
        count = 0
        for k in range(starts[move], starts[move + 1]):
            first, second = pairs[k, 0], pairs[k, 1]
            if second == FLIP:
                chosen[count] = first
                count += 1
            elif work[_PRIOR, first, first] * work[_PRIOR, second, second] < 0:
                chosen[count], chosen[count + 1] = first, second
                count += 2
        # The change in the log of the posterior's Gaussian integral, less that in the prior's.
        chosen[count] = size
        gain, shrinkage = 0.0, 1.0
        for which in range(2):
            for a in range(count):
                for b in range(a, count + 1):
                    work[_SCRATCH, a, b] = work[which, chosen[a], chosen[b]]
            for a in range(count):
                pivot, linear = work[_SCRATCH, a, a], work[_SCRATCH, a, count]
                if which == _PRIOR:
                    gain, shrinkage = gain + (log_odds if pivot > 0 else -log_odds), shrinkage * pivot
                else:
                    gain, shrinkage = gain + linear * linear / pivot / 2, shrinkage / pivot
                for b in range(a + 1, count):
                    factor = work[_SCRATCH, a, b] / pivot
                    for c in range(b, count + 1):
                        work[_SCRATCH, b, c] -= factor * work[_SCRATCH, a, c]
        if uniforms[move] * (1 + math.exp(-gain) / math.sqrt(abs(shrinkage))) < 1:
            for k in range(count):
                for which in range(2):
                    _sweep(work, which, size + 1, chosen[k])

    # Those that are in have their mean and minus their covariance. Draw each, and condition the rest on it.
    count = 0
    for j in range(size):
        beta[j] = 0.0
        if work[_PRIOR, j, j] < 0:
            beta[j], chosen[count] = work[_POSTERIOR, j, size], j
            count += 1
    for a in range(count):
        j = chosen[a]
        pivot = work[_POSTERIOR, j, j]
        change = math.sqrt(abs(pivot)) * normals[a]
        beta[j] += change
        for b in range(a + 1, count):
            factor = work[_POSTERIOR, j, chosen[b]] / pivot
            beta[chosen[b]] += factor * change
            for c in range(b, count):
                work[_POSTERIOR, chosen[b], chosen[c]] -= factor * work[_POSTERIOR, j, chosen[c]]
