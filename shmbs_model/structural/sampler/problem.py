"""What the sampler is given, and what it carries from sweep to sweep. Shapes: n days, m series, k predictors."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array, Cube, Matrix, Regimes, bare_kernel
from shmbs_model.mcmc.thresholds import LevelPrior
from shmbs_model.regimes.hysteresis import Switch
from shmbs_model.structural.sampler.structure import CYCLE, LEVEL, SEASON, Components, Layout, lay_out
from shmbs_model.structural.weight import Blend


class StatePrior(NamedTuple):
    """The prior of one series' PARAMETERS."""

    # One row for each. Variances: (scale, degrees of freedom) of a half-t on the sd, or (shape, scale)
    # of an inverse gamma. rho and the damping: a beta's two constants.
    constants: Array
    inverse_gamma: bool


class MixPrior(NamedTuple):
    """A beta on each share of news, and an exponential on the rate. A mean of 0 fixes the rate at 0."""

    beta: tuple[float, float] = (1.0, 1.0)
    rate_mean: float = 0.0

    def log_density(self, mix: Array) -> float:
        (*shares, rate), (a, b) = mix.tolist(), self.beta
        if min(shares) <= 0 or max(shares) >= 1 or rate < 0:
            return -math.inf
        total = sum((a - 1) * math.log(share) + (b - 1) * math.log1p(-share) for share in shares)
        return total - (rate / self.rate_mean if rate else 0.0)


@dataclass(frozen=True)
class Problem:
    y: Array  # n x m, NaN where missing
    predictors: Array  # m x n x k
    volatility: Array  # n x m; multiplies the noise
    components: list[Components]
    fixed: Array  # m x PARAMETERS: NaN where sampled, 0 where unused
    state_priors: list[StatePrior]
    switch: Switch | None  # its paths run one day past y
    level_prior: LevelPrior
    slab_precision: Array  # m x k x k
    inclusion: float
    obs_df: float  # the inverse Wishart
    obs_scale: Array
    obs_guess: Array  # m x m, around which chains start
    regime_cov: bool
    df_prior: tuple[float, float] | None  # None for normal noise
    blend: Blend | None = None  # None where D is fixed
    mix_prior: MixPrior = MixPrior()  # noqa: RUF009

    def switch_under(self, mix: Array) -> Switch:
        assert self.switch is not None
        return self.blend.applied_to(self.switch, mix) if self.blend else self.switch

    @property
    def regimes(self) -> int:
        return 2 if self.switch else 1

    @property
    def covariances(self) -> int:
        return self.regimes if self.regime_cov else 1

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.components)

    @cached_property
    def series_y(self) -> Array:
        """m x n."""
        return np.ascontiguousarray(self.y.T)

    @cached_property
    def series_volatility(self) -> Array:
        """m x n."""
        return self.volatility.T.copy()

    @cached_property
    def series_predictors(self) -> Array:
        """m x k x n."""
        return self.predictors.transpose(0, 2, 1).copy()


@dataclass
class State:
    levels: Array  # each signal's lower and upper level
    mix: Array  # each series' share of news in D, then the rate
    path: Array  # the regime of n + 1 days
    beta: Array  # regimes x m x k
    effects: Array  # regimes x m x n: the regression term under each regime
    parameters: Array  # m x SLOTS
    obs_precision: Array  # covariances x m x m
    df: float
    weights: (
        Array  # n; the noise of day t has its covariance divided by weights[t], which is 0 on an empty day
    )
    components: Array  # m x COMPONENTS x n
    slope_mean: Array  # m
    errors: Array  # m x n, over their volatility; drawn where y is missing

    @property
    def regime(self) -> Array:
        return self.path[:-1]

    def covariance_of_day(self) -> Array:
        return self.regime if len(self.obs_precision) > 1 else np.zeros_like(self.regime)

    def along_path(self, each: Array) -> Array:
        """From regimes x m x n, each day's value under its own regime."""
        result = np.empty(each.shape[1:])
        _pick(each, self.path, result)
        return result

    def signal(self) -> Array:
        """m x n: what the states add to each series."""
        return self.components[:, LEVEL] + self.components[:, SEASON] + self.components[:, CYCLE]


@bare_kernel
def _pick(each: Cube, path: Regimes, result: Matrix) -> None:
    for i in range(len(result)):
        for t in range(result.shape[1]):
            result[i, t] = each[path[t], i, t]


def effect(predictors: Array, beta: Array, regime: Array) -> Array:
    """The regression term along a regime path: n x m."""
    each = np.matmul(predictors, beta.transpose(1, 2, 0)).transpose(2, 1, 0)
    return np.where(regime[:, None], each[-1], each[0])
