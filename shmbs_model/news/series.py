"""Small steps on days x assets arrays. None looks at a later row."""

import numpy as np
import pandas as pd

from shmbs_model.base.compiled import Array

Terms = dict[str, Array]  # by name; each broadcasts to days x assets


def lagged(values: Array, lag: int = 1, fill: float = 0.0) -> Array:
    shifted = np.full(values.shape, fill, dtype=float)
    shifted[lag:] = values[: max(len(values) - lag, 0)]
    return shifted


def past_sum(values: Array, first: int, last: int) -> Array:
    """Over the lags from `first` to `last`."""
    running = np.cumsum(values, axis=0, dtype=float)
    return lagged(running, first) - lagged(running, last + 1)


def past_mean(values: Array, half_life: float, fewest: int = 1) -> Array:
    """An exponentially weighted mean of the earlier rows that have a value."""
    means = pd.DataFrame(values).ewm(halflife=half_life, min_periods=fewest, ignore_na=True).mean()
    return lagged(means.to_numpy(), fill=np.nan)


def combined(terms: Terms, weights: dict[str, float]) -> Array:
    """Summed term by term, so that no day's digits depend on how many days there are."""
    return np.asarray(sum(weights[name] * value for name, value in terms.items()))
