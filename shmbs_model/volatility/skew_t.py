"""Hansen's skewed t with mean 0 and variance 1.

`arch` has this distribution for one set of parameters at a time; a posterior needs arrays of them.
A skew of 0 gives Student's t, and infinite degrees of freedom the normal.
"""

import numpy as np
from scipy import special

from shmbs_model.base.compiled import Array

_NORMAL_DF = 1e10  # as good as infinite, and keeps one set of formulas


class SkewT:
    def __init__(self, df: Array, skew: Array) -> None:
        self._normal = bool(np.all(np.isinf(df)))
        self._df, self._skew = np.minimum(df, _NORMAL_DF), skew
        self._t_sd = np.sqrt(self._df / (self._df - 2))
        self._log_peak = -special.betaln(0.5, self._df / 2) - np.log(self._df - 2) / 2
        self._shift = 4 * skew * np.exp(self._log_peak) * (self._df - 2) / (self._df - 1)
        self._stretch = np.sqrt(1 + 3 * skew**2 - self._shift**2)

    def log_density(self, x: Array) -> Array:
        return np.log(self._stretch) + self._log_symmetric(self._unskewed(x)[0])

    def cdf(self, x: Array) -> Array:
        z, side = self._unskewed(x)
        tail = side * self._symmetric_cdf(-np.abs(z))
        return np.where(z < 0, tail, 1 - tail)

    def quantile(self, level: Array) -> Array:
        left = level < (1 - self._skew) / 2
        side = np.where(left, 1 - self._skew, 1 + self._skew)
        tail = np.where(left, level, 1 - level) / side
        z = special.ndtri(tail) if self._normal else special.stdtrit(self._df, tail) / self._t_sd
        return (np.where(left, z, -z) * side - self._shift) / self._stretch

    def lower_mean(self, x: Array) -> Array:
        """The integral of t times the density, up to x."""
        z, side = self._unskewed(x)
        moment = -(self._df - 2 + z**2) / (self._df - 1) * np.exp(self._log_symmetric(z))
        unskewed = side**2 * moment + np.where(z < 0, 0, self._shift)
        return (unskewed - self._shift * self.cdf(x)) / self._stretch

    def lower_square(self) -> Array:
        """The share of the variance that lies below 0."""
        z, side = self._unskewed(np.array(0.0))
        # Up to z, the symmetric t's second moment is its cdf plus z times its first moment, rescaled.
        tail = -np.abs(z)
        chance = self._symmetric_cdf(tail)
        first = -(self._df - 2 + z**2) / (self._df - 1) * np.exp(self._log_symmetric(z))
        second = chance + tail * first * (self._df - 1) / (self._df - 2)
        beyond = side**3 * (second - 2 * tail * first + z**2 * chance) / self._stretch**2
        return np.where(z < 0, beyond, 1 - beyond)

    def _unskewed(self, x: Array) -> tuple[Array, Array]:
        centred = self._stretch * x + self._shift
        side = np.where(centred < 0, 1 - self._skew, 1 + self._skew)
        return centred / side, side

    def _log_symmetric(self, z: Array) -> Array:
        return self._log_peak - (self._df + 1) / 2 * np.log1p(z**2 / (self._df - 2))

    def _symmetric_cdf(self, z: Array) -> Array:
        return special.ndtr(z) if self._normal else special.stdtr(self._df, z * self._t_sd)


def fit_df(values: Array, skew: Array, prior: tuple[float, float]) -> Array:
    """The degrees of freedom of each column, from their posterior. NaN is left out.

    `prior` is the shape and rate of a gamma distribution of the degrees of freedom less 2.
    """
    excess = np.geomspace(0.5, 100, 60)
    fit = np.array([np.nansum(SkewT(2 + each, skew).log_density(values), axis=0) for each in excess])
    chances = special.softmax(fit + (prior[0] * np.log(excess) - prior[1] * excess)[:, None], axis=0)
    return 1 / (1 / (2 + excess) @ chances)
