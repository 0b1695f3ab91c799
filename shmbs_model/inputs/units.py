"""Whether series are returns, and whether as fractions or in per cent."""

import math

import numpy as np
import pandas as pd

LARGEST_FRACTION_SD = 0.3  # of a day's return
_SMALLEST_PER_CENT_DAY = 0.15  # the median size of a day's move


def whole_of(series: pd.DataFrame) -> float:
    """The value that stands for 100%: 1 for fractions, 100 for per cent, and infinite if these are no returns."""
    sd = series.std()
    # A median, since one wild day gives fractions the sd of per cent.
    usual = series.abs().where(series != 0).median().median()
    if usual < _SMALLEST_PER_CENT_DAY:
        return 1.0
    centred = series - series.mean()
    persistence = (centred * centred.shift()).mean() / sd**2
    are_returns = np.all((persistence.abs() < 0.5) & (series.mean().abs() < sd / 2)) and usual < 15
    return 100.0 if are_returns else math.inf
