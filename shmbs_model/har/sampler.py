"""Chains of HAR and HAR-GARCH. Both draw the thresholds and the delay in the same way."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular

from shmbs_model.base.compiled import Array, kernel
from shmbs_model.har import kernels
from shmbs_model.har.design import HarDesign
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis
from shmbs_model.mcmc.thresholds import ThresholdSampler

Draws = dict[str, Array]

_PHI_SD = 10.0  # the prior's, on the standardised series
_NOISE_SHAPE, _NOISE_SCALE = 1.0, 0.1  # inverse gamma; the scale is a share of one AR's residual variance
_LOG_OMEGA = (math.log(0.1), 2.0)  # normal
_DF_SHAPE, _DF_RATE = 2.0, 0.1  # gamma, of the degrees of freedom less 2
_PILOT_SWEEPS = 100


class _Regimes:
    """The thresholds and the delay, and the path that they give."""

    def __init__(self, rng: np.random.Generator, design: HarDesign, burn: int) -> None:
        self._design = design
        self._sampler = ThresholdSampler(design.level_prior, 1, burn)
        self._levels = design.level_prior.draw(rng)[None]
        self.delay = int(rng.choice(design.settings.delays))
        self._settle()

    def step(self, rng: np.random.Generator, log_likelihood: Callable[[Array], float]) -> None:
        design, delays = self._design, self._design.settings.delays
        if len(delays) > 1:
            other = delays[
                (delays.index(self.delay) + 1 + int(rng.random() * (len(delays) - 1))) % len(delays)
            ]
            gain = log_likelihood(design.path(self.thresholds, other)) - log_likelihood(self.path)
            self.delay = other if -rng.standard_exponential() < gain else self.delay
        if not design.settings.thresholds:
            self._levels = self._sampler.step(
                rng,
                self._levels,
                lambda levels: log_likelihood(design.path(design.thresholds(levels[0]), self.delay)),
            )
        self._settle()

    def _settle(self) -> None:
        self.thresholds = self._design.thresholds(self._levels[0])
        self.path = self._design.path(self.thresholds, self.delay)


class Conjugate:
    """HAR's normal and inverse gamma prior, under which coefficients and variances integrate out."""

    def __init__(self, design: HarDesign) -> None:
        y, lags = design.y, design.lags[:-1]
        self._terms, self._width = design.terms, lags.shape[1]
        columns = np.column_stack([lags, y])
        rows, others = np.tril_indices(self._width + 1)
        self._products = np.ascontiguousarray((columns[:, rows] * columns[:, others]).T)
        self._total = self._products.sum(axis=1)
        noise = max(float(np.var(y - lags @ np.linalg.lstsq(lags, y)[0])), 1e-10)
        self.precision = np.full(self._width, noise / _PHI_SD**2)
        self.precision[0] /= 1 + y.mean() ** 2
        self.shape, self.scale = _NOISE_SHAPE, _NOISE_SCALE * noise

    def log_evidence(self, path: Array) -> float:
        sums = kernels.regime_sums(self._products, self._total, path)
        return kernels.log_evidence(sums, self._terms, self._width, self.precision, self.shape, self.scale)

    def draw(self, rng: np.random.Generator, path: Array) -> tuple[Array, Array]:
        """phi and the noise variance of each regime."""
        sums = kernels.regime_sums(self._products, self._total, path)
        phi, variances = np.zeros((2, self._width)), np.empty(2)
        for regime, terms in enumerate(self._terms.tolist()):
            factor = kernels.conjugate_factor(sums[regime], terms, self._width, self.precision, self.scale)
            variances[regime] = variance = (
                factor[-1, -1] ** 2 / 2 / rng.gamma(self.shape + sums[regime, 0] / 2)
            )
            target = factor[-1, :-1] + math.sqrt(variance) * rng.standard_normal(terms)
            phi[regime, :terms] = solve_triangular(
                factor[:-1, :-1], target, lower=True, trans=1, check_finite=False
            )
        return phi, variances


def har_chain(design: HarDesign, rng: np.random.Generator, draws: int, burn: int) -> Draws:
    model, regimes, kept = Conjugate(design), _Regimes(rng, design, burn), []
    for sweep in range(burn + draws):
        regimes.step(rng, model.log_evidence)
        if sweep >= burn:
            kept.append((*model.draw(rng, regimes.path), regimes.thresholds, regimes.delay))
    return _stacked(("phi", "noise_var", "threshold", "delay"), kept)


@kernel
def _garch_of(point: Array) -> tuple[Array, float, float]:
    """2 x (omega, alpha, beta), df and the log prior, from unbounded values.

    Each regime has log omega, and the logits of alpha + beta and of alpha's share. The prior is flat
    where alpha + beta < 1. A seventh value is log(df - 2).
    """
    garch, log_prior = np.empty((2, 3)), 0.0
    for regime in range(2):
        log_omega = point[3 * regime]
        persistence, share = 1 / (1 + np.exp(-point[3 * regime + 1 : 3 * regime + 3]))
        garch[regime] = math.exp(log_omega), persistence * share, persistence * (1 - share)
        log_prior += math.log(persistence**2 * (1 - persistence) * share * (1 - share))
        log_prior -= ((log_omega - _LOG_OMEGA[0]) / _LOG_OMEGA[1]) ** 2 / 2
    if len(point) == 6:
        return garch, math.inf, log_prior
    return garch, 2 + math.exp(point[6]), log_prior + _DF_SHAPE * point[6] - _DF_RATE * math.exp(point[6])


class _GarchState:
    def __init__(
        self, rng: np.random.Generator, design: HarDesign, phi: Array, variances: Array, burn: int
    ) -> None:
        self._data, self._first = (design.y, design.lags[:-1]), design.first_variance
        self._is_used = np.arange(phi.shape[1]) < design.terms[:, None]
        self._phi_sd = np.where(np.nonzero(self._is_used)[1], np.inf, _PHI_SD * (1 + abs(design.y.mean())))
        self.phi = phi
        phi[:, 1:] /= np.maximum(np.abs(phi[:, 1:]).sum(axis=1, keepdims=True) / 0.95, 1)
        persistence, share = rng.uniform(0.6, 0.95, 2), rng.uniform(0.05, 0.4, 2)
        logits = [np.log(value / (1 - value)) for value in (persistence, share)]
        self._point = np.column_stack([np.log(variances * (1 - persistence)), *logits]).ravel()
        if design.settings.distribution == "t":
            self._point = np.append(self._point, math.log(rng.uniform(2, 15)))
        self.garch, self.df, _ = _garch_of(self._point)
        spread = 1 / math.sqrt(len(design.y))
        self._phi_walk = AdaptiveMetropolis(np.full(self._is_used.sum(), spread), burn)
        self._garch_walk = AdaptiveMetropolis(np.full(len(self._point), 10 * spread), burn)

    def log_likelihood(self, path: Array) -> float:
        return kernels.log_likelihood(*self._data, path, self.phi, self.garch, self._first, self.df)

    def step(self, rng: np.random.Generator, path: Array) -> None:
        def of_phi(values: Array) -> float:
            phi = np.zeros_like(self.phi)
            phi[self._is_used] = values
            if np.abs(phi[:, 1:]).sum(axis=1).max() >= 1:
                return -math.inf
            scaled = values / self._phi_sd
            return (
                kernels.log_likelihood(*self._data, path, phi, self.garch, self._first, self.df)
                - float(scaled @ scaled) / 2
            )

        def of_garch(point: Array) -> float:
            garch, df, log_prior = _garch_of(point)
            density = log_prior + kernels.log_likelihood(*self._data, path, self.phi, garch, self._first, df)
            return density if math.isfinite(density) else -math.inf

        values, _ = self._phi_walk.step(rng, self.phi[self._is_used], of_phi, 2 + len(self._phi_sd) // 3)
        self.phi = np.zeros_like(self.phi)
        self.phi[self._is_used] = values
        self._point, _ = self._garch_walk.step(rng, self._point, of_garch, 10)
        self.garch, self.df, _ = _garch_of(self._point)
        self._phi_walk.learn(values)
        self._garch_walk.learn(self._point)


def har_garch_chain(design: HarDesign, rng: np.random.Generator, draws: int, burn: int) -> Draws:
    pilot, regimes, kept = Conjugate(design), _Regimes(rng, design, burn + _PILOT_SWEEPS), []
    # Coefficients that suit a wrong delay would hold the chain there, so HAR's sampler finds the start.
    for _ in range(_PILOT_SWEEPS):
        regimes.step(rng, pilot.log_evidence)
    state = _GarchState(rng, design, *pilot.draw(rng, regimes.path), burn)
    for sweep in range(burn + draws):
        state.step(rng, regimes.path)
        regimes.step(rng, state.log_likelihood)
        if sweep >= burn:
            kept.append((state.phi, *state.garch.T, regimes.thresholds, regimes.delay, state.df))
    found = _stacked(("phi", "omega", "alpha", "beta", "threshold", "delay", "df"), kept)
    return {
        name: values for name, values in found.items() if name != "df" or design.settings.distribution == "t"
    }


def _stacked(names: tuple[str, ...], kept: list) -> Draws:
    return {name: np.array(values) for name, values in zip(names, zip(*kept, strict=True), strict=True)}
