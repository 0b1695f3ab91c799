"""Spike-and-slab regression from sufficient statistics: which coefficients are in, then their values.

Inclusion is drawn with the coefficients integrated out. The precision matrices are kept swept on the
included set, so that judging a move costs next to nothing and only an accepted one costs a pass.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array, kernel
from shmbs_model.structural.sampler.gaussian import backward_draw, forward_solve

FLIP = -1
Move = Sequence[tuple[int, int]]  # (coefficient, FLIP), or two coefficients that exchange their inclusion


class Selection(NamedTuple):
    """The prior of a set of coefficients, and the moves that explore their inclusion."""

    slab_precision: Array
    log_odds: float
    pairs: Array  # all moves' pairs, end to end
    starts: Array

    @classmethod
    def of(cls, slab_precision: Array, probability: float, moves: Iterable[Move]) -> "Selection":
        every = [[(j, FLIP)] for j in range(len(slab_precision))] + [list(move) for move in moves]
        pairs = np.array([pair for move in every for pair in move], dtype=np.int64).reshape(-1, 2)
        starts = np.cumsum([0, *map(len, every)])
        log_odds = math.log(probability / (1 - probability)) if probability < 1 else math.inf
        return cls(np.ascontiguousarray(slab_precision), log_odds, pairs, starts)


def draw_coefficients(
    rng: np.random.Generator, selection: Selection, gram: Array, score: Array, current: Array
) -> Array:
    """New coefficients, exactly 0 where left out. `gram` is Z'Z and `score` Z'y, for unit noise."""
    uniforms = rng.random(len(selection.starts) - 1)
    return _draw(selection, gram, score, current != 0, uniforms, rng.standard_normal(len(score)))


def near_twins(slab_precision: Array) -> list[tuple[int, int]]:
    """Each predictor with the two most like it. One can stand in for the other only by an exchange."""
    sd = np.sqrt(np.diag(slab_precision))
    likeness = np.abs(slab_precision / np.outer(sd, sd)) - np.eye(len(sd))
    nearest = np.argsort(-likeness, axis=1, kind="stable")[:, :2].tolist()
    return sorted(
        {(min(j, k), max(j, k)) for j, row in enumerate(nearest) for k in row if likeness[j, k] > 0.5}
    )


@kernel
def _sweep(matrix: Array, size: int, pivot: int) -> None:
    """The symmetric sweep operator. A swept pivot is negative, and sweeping it again undoes it."""
    inverse = 1.0 / matrix[pivot, pivot]
    for a in range(size):
        factor = matrix[a, pivot] * inverse
        if a != pivot and factor != 0.0:
            for b in range(size):
                matrix[a, b] -= factor * matrix[pivot, b]
            matrix[a, pivot] = factor * np.sign(inverse)
    for b in range(size):
        matrix[pivot, b] *= abs(inverse)
    matrix[pivot, pivot] = -inverse


@kernel
def _change(matrix: Array, chosen: Array, count: int, scratch: Array) -> float:
    """The change in the log of a Gaussian integral when `chosen` switch in or out.

    The matrix's last row holds the linear term.
    """
    chosen[count] = len(matrix) - 1
    for a in range(count + 1):
        for b in range(count + 1):
            scratch[a, b] = matrix[chosen[a], chosen[b]]
    total = 0.0
    for a in range(count):
        total += scratch[a, count] ** 2 / scratch[a, a] - math.log(abs(scratch[a, a]))
        if a + 1 < count:
            _sweep(scratch, count + 1, a)
    return total / 2


@kernel
def _draw(
    selection: Selection, gram: Array, score: Array, included: Array, uniforms: Array, normals: Array
) -> Array:
    size = len(score)
    slab, pairs, starts = selection.slab_precision, selection.pairs, selection.starts
    prior, posterior = np.zeros((size + 1, size + 1)), np.zeros((size + 1, size + 1))
    for a in range(size):
        posterior[a, size] = posterior[size, a] = score[a]
        for b in range(size):
            prior[a, b], posterior[a, b] = slab[a, b], slab[a, b] + gram[a, b]
    for j in range(size):
        included[j] |= selection.log_odds == math.inf
        if included[j]:
            _sweep(prior, size + 1, j)
            _sweep(posterior, size + 1, j)

    chosen, scratch = np.empty(size + 1, np.int64), np.empty((size + 1, size + 1))
    for move in range(len(starts) - 1):
        count, added = 0, 0
        for k in range(starts[move], starts[move + 1]):
            first, second = pairs[k, 0], pairs[k, 1]
            if second == FLIP:
                chosen[count] = first
                count, added = count + 1, added + (-1 if included[first] else 1)
            elif included[first] != included[second]:
                chosen[count], chosen[count + 1] = first, second
                count += 2
        if count == 0:
            continue
        log_ratio = _change(posterior, chosen, count, scratch) - _change(prior, chosen, count, scratch)
        log_ratio += added * selection.log_odds if added else 0.0
        if uniforms[move] * (1 + math.exp(-log_ratio)) < 1:
            for k in range(count):
                _sweep(prior, size + 1, chosen[k])
                _sweep(posterior, size + 1, chosen[k])
                included[chosen[k]] = not included[chosen[k]]

    count = 0
    for j in range(size):
        if included[j]:
            chosen[count] = j
            count += 1
    linear, result = np.empty(count), np.zeros(size)
    for a in range(count):
        linear[a] = score[chosen[a]]
        for b in range(count):
            scratch[a, b] = slab[chosen[a], chosen[b]] + gram[chosen[a], chosen[b]]
    forward_solve(scratch, linear, count)
    backward_draw(scratch, linear, normals, count)
    for a in range(count):
        result[chosen[a]] = linear[a]
    return result
