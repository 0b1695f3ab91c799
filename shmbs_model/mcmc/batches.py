"""Regime paths and small eliminations, for a whole batch of candidates at once."""

from collections.abc import Callable

import numpy as np

from shmbs_model.base.compiled import Array, Cube, IndexTable, Matrix, bare_kernel

# A value, its lower and its upper threshold in each of their six orders, as `_scan` numbers them.
_ORDERS = np.array([(0, 1, 3), (1, 1, 3), (2, 1, 3), (1, 1, 1), (3, 1, 3), (4, 1, 3)], float)
_COUNT = len(_ORDERS)


def rule_table(rules: Callable[[Array, Array], tuple[Array, Array]]) -> tuple[int, int]:
    """As bits, the orders of two signals that set the state 1, and those that keep it.

    `rules` takes each signal's (value, lower, upper), and must do no more than compare them.
    """
    to_one, to_zero = rules(np.tile(_ORDERS.T, _COUNT), np.repeat(_ORDERS.T, _COUNT, axis=1))
    bits = 1 << np.arange(_COUNT**2, dtype=np.int64)
    return int(bits[to_one & ~to_zero].sum()), int(bits[to_one | ~to_zero].sum())


def scan_paths(table: tuple[int, int], values: Array, bounds: Array, needed: int) -> Array:
    """days x candidates regimes, as floats. A day with a missing value fires no rule.

    `values` is days x assets x signals, and `bounds` assets x (signals x 2) x candidates, with one or two signals.
    """
    assets, _, count = bounds.shape
    paths = np.empty((len(values), count))
    _scan(
        *table, values, np.ascontiguousarray(bounds), needed, np.zeros((assets + 2, count), np.int64), paths
    )
    return paths


@bare_kernel
def _scan(
    sets: int, keeps: int, values: Cube, bounds: Cube, needed: int, states: IndexTable, paths: Matrix
) -> None:
    """The last two rows of `states` are the votes for state 1, and the regime."""
    days, assets, signals = values.shape
    last = signals - 1
    for t in range(days):
        for i in range(assets):
            first, second = values[t, i, 0], values[t, i, last]
            if first == first and second == second:
                for k in range(paths.shape[1]):
                    lower, upper = bounds[i, 0, k], bounds[i, 1, k]
                    order = (first >= lower) + (first > lower) + 2 * (first >= upper) + (first > upper)
                    if last:
                        lower, upper = bounds[i, 2, k], bounds[i, 3, k]
                        order += _COUNT * (
                            (second >= lower) + (second > lower) + 2 * (second >= upper) + (second > upper)
                        )
                    state = ((keeps if states[i, k] else sets) >> order) & 1
                    states[assets, k] += state - states[i, k]
                    states[i, k] = state
        for k in range(paths.shape[1]):
            lead = (states[assets, k] >= needed) - (assets - states[assets, k] >= needed)
            states[assets + 1, k] = lead + states[assets + 1, k] > 0
            paths[t, k] = states[assets + 1, k]


def pivots(matrices: Array) -> Array:
    """The squared diagonal of the Cholesky factor of each of size x size x ... matrices, which it overwrites."""
    for k in range(len(matrices) - 1):
        column = matrices[k + 1 :, k]
        matrices[k + 1 :, k + 1 :] -= column[:, None] * (column / matrices[k, k])
    return np.einsum("ii...->i...", matrices)


def triangle(size: int) -> tuple[Array, Array, Array]:
    """The rows and columns of a symmetric matrix's distinct entries, and where each entry is among them."""
    rows, columns = np.tril_indices(size)
    places = np.empty((size, size), int)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return rows, columns, places
