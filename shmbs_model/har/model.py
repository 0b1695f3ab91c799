"""HAR and HAR-GARCH: check the series, and run the chains."""

import dataclasses
import functools
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from connectors.base.errors import InputError, warn
from shmbs_model.base.settings import HarSettings, SamplerSettings
from shmbs_model.har.design import HarDesign
from shmbs_model.har.fit import HarFit
from shmbs_model.har.sampler import Draws, har_chain, har_garch_chain
from shmbs_model.inputs import checks
from shmbs_model.inputs.history import History
from shmbs_model.mcmc.chains import run_chains, seeded
from shmbs_model.mcmc.draws import BOUNDS, SAMPLE
from softinfo.parallel import Workers

_FEWEST_DAYS, _FEWEST_IN_REGIME = 50, 10


class HAR:
    """Two autoregressive regimes, each with its own intercept, order and noise.

    The regime is 1 when the driver, `delay` days back, is at or below the lower threshold; 0 when it is above
    the upper; and otherwise unchanged. The driver is the series itself, or `driver`: a Series, or an index D.
    `order` is one number, or one for each regime. The other keywords are `HarSettings`' fields.
    """

    _has_garch: ClassVar[bool] = False

    def __init__(
        self, series: Any, order: Any = 1, delay: int | None = None, *, driver: Any = None, **options: Any
    ) -> None:
        settings = HarSettings.from_mapping({"order": order, "delay": delay, **options})
        if self._has_garch:
            settings = dataclasses.replace(settings, distribution=settings.distribution or "t")
        else:
            settings.require("distribution", settings.distribution != "t", "normal without GARCH")
        frame = checks.as_frame(series, "series")
        if frame.shape[1] != 1:
            raise InputError(
                f"HAR models one series, and {frame.shape[1]} were given. Give one of "
                f"{', '.join(frame.columns[:5])}."
            )
        if isinstance(driver, np.ndarray | list):
            driver = History.of(frame, hard=driver).inputs["hard"].iloc[:, 0]
        elif getattr(driver, "ndim", 1) == 2 and driver.shape[1] == 1:
            driver = driver.iloc[:, 0]
        needed = (
            _FEWEST_DAYS + 25 * self._has_garch + 5 * max(*settings.orders, settings.delays[-1] - 4, 1) - 5
        )
        checks.check_series(frame, needed)
        # A day without a value is no day of a one-series model.
        self._design = HarDesign(History.of(frame.dropna(), driver), settings, self._has_garch)
        _check_regimes(self._design)

    def fit(
        self,
        draws: int = SamplerSettings.draws,
        burn: int = SamplerSettings.burn,
        chains: int = SamplerSettings.chains,
        seed: int | None = None,
        jobs: int | None = 1,
        scheduler: str | None = None,
    ) -> HarFit:
        """Sample the posterior. Chains run in turn unless `jobs` is given: each takes less than a pool's start."""
        sampling = seeded(SamplerSettings(draws, burn, chains, seed))
        run = functools.partial(har_garch_chain if self._has_garch else har_chain, self._design)
        results = run_chains(run, sampling, Workers(jobs or 1, scheduler))
        fit = HarFit(_posterior(results, self._design.unit), self._design, sampling)
        for problem in fit.problems():
            warn(problem)
        return fit


class HARGARCH(HAR):
    """HAR with a GARCH(1,1) equation for each regime, and `distribution` "t" or "normal".

    In each regime, the lags' absolute coefficients sum to under 1, and so do alpha and beta.
    """

    _has_garch = True


def _check_regimes(design: HarDesign) -> None:
    known = design.driver[~np.isnan(design.driver)]
    if len(known) < _FEWEST_IN_REGIME or np.ptp(known) == 0:
        raise InputError(
            "The driver is constant or empty on these days, so it cannot tell the regimes apart. Give "
            "another."
        )
    prior, delay = design.level_prior, design.settings.delays[0]
    levels = np.linspace(prior.margin, prior.highest_lower, 9)
    paths = design.paths(design.thresholds(np.column_stack([levels, levels])), delay)[:-1].T
    most = max(min(int(path.sum()), len(path) - int(path.sum())) for path in paths)
    needed = max(_FEWEST_IN_REGIME, 2 * int(design.terms.max()), len(design.y) // 50)
    if most < needed:
        cause = (
            "These thresholds leave"
            if design.settings.thresholds
            else "The driver has so many equal values that it leaves"
        )
        raise InputError(
            f"{cause} one regime nearly empty: it gets at most {most} of {len(design.y):,} days, and needs "
            f"{needed}. The driver runs from {known.min():.3g} to {known.max():.3g}. Change the thresholds "
            "or the driver."
        )


def _posterior(chains: list[Draws], unit: float) -> xr.Dataset:
    draws = {name: np.stack([chain[name] for chain in chains]) for name in chains[0]}
    draws["phi"][..., 0] *= unit
    for name in {"noise_var", "omega"} & draws.keys():
        draws[name] *= unit**2
    inner = {"phi": ("regime", "term"), "threshold": ("bound",), "delay": (), "df": ()}
    labels = {
        **{name: np.arange(size) for name, size in zip(SAMPLE, draws["delay"].shape, strict=True)},
        "regime": [0, 1],
        "term": ["intercept", *(f"lag{lag}" for lag in range(1, draws["phi"].shape[-1]))],
        "bound": BOUNDS,
    }
    return xr.Dataset(
        {name: ((*SAMPLE, *inner.get(name, ("regime",))), v) for name, v in draws.items()}, labels
    )
