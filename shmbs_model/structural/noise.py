"""The noise of forecasts under GARCH errors: each asset's own variance and tails, and a moving correlation.

The sampler's noise is one multivariate t, whose degrees of freedom and scale depend on all the assets. It weighs
the days well, but forecasts take from it only how the variance differs between regimes.
"""

from functools import cached_property

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.structural.design import Design
from shmbs_model.structural.posterior import Draws
from shmbs_model.volatility.correlation import Dependence, fit_dependence
from shmbs_model.volatility.garch import Garch
from shmbs_model.volatility.skew_t import SkewT, fit_df


class GarchNoise:
    """`surprises` are each day's return less its forecast, in the sampler's units."""

    def __init__(self, design: Design, draws: Draws, surprises: Array, df_prior: tuple[float, float]) -> None:
        self._df_prior = df_prior
        self._design, self._draws, self._days = design, draws, design.history.training_days
        self.residuals = surprises / design.volatility[:-1]
        self._all_residuals = self.residuals
        if design.news:
            self.residuals = np.where(design.news.had_results, np.nan, self.residuals)
        self.skew = np.array([garch.skew for garch in design.garches])

    @cached_property
    def variances(self) -> Array:
        """Draws x regimes x assets: what multiplies the GARCH step's variance."""
        sampled = np.diagonal(self._draws.obs_cov, axis1=2, axis2=3)
        if self._design.shared_tails:
            return sampled
        in_one = self._draws.path.mean(axis=1)[:, None]
        usual = (1 - in_one) * sampled[:, 0] + in_one * sampled[:, -1]
        left, whole = (
            np.nanmean(z[: self._days] ** 2, axis=0) for z in (self._all_residuals, self._design.degarched)
        )
        # The GARCH step's variance includes what the predictors explain.
        return sampled / usual[:, None] * np.minimum(left / whole, 1.0)

    @cached_property
    def df(self) -> Array:
        """Broadcasts against draws x days x assets."""
        if self._design.shared_tails:
            return self._draws.df[:, None, None]
        return fit_df(self._design.degarched[: self._days], self.skew, self._df_prior)

    @cached_property
    def path_df(self) -> Array:
        """One for each asset."""
        return np.full(len(self.skew), np.median(self.df)) if self._design.shared_tails else self.df

    @cached_property
    def garches(self) -> list[Garch]:
        """The equations that simulated shocks move on."""
        each = zip(self._design.garches, self.path_df, self.skew, strict=True)
        return [garch.for_paths(SkewT(df, skew)) for garch, df, skew in each]

    @cached_property
    def dependence(self) -> Dependence:
        return fit_dependence(self.residuals[: self._days])
