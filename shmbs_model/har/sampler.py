"""Chains of HAR and HAR-GARCH. Both draw the thresholds and the delay in the same way."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import gammaln

from shmbs_model.base.compiled import Array
from shmbs_model.har import kernels
from shmbs_model.har.design import HarDesign
from shmbs_model.mcmc.batches import pivots, triangle
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis
from shmbs_model.mcmc.thresholds import ThresholdSampler

Draws = dict[str, Array]

_PHI_SD = 10.0  # the prior's, on the standardised series
_NOISE_SHAPE, _NOISE_SCALE = 1.0, 0.1  # inverse gamma; the scale is a share of one AR's residual variance
_LOG_OMEGA = (math.log(0.1), 2.0)  # normal
_DF_SHAPE, _DF_RATE = 2.0, 0.1  # gamma, of the degrees of freedom less 2
_PILOT_SWEEPS = 100
_CANDIDATES, _GARCH_CANDIDATES = 12, 32  # of thresholds, which are HAR-GARCH's slowest part


class _Regimes:
    """The thresholds and the delay, and the path that they give."""

    def __init__(self, rng: np.random.Generator, design: HarDesign, burn: int) -> None:
        candidates = _GARCH_CANDIDATES if design.has_garch else _CANDIDATES
        self._design, self._delays = design, np.array(design.settings.delays)
        self._sampler = ThresholdSampler(design.level_prior, 1, burn, candidates)
        self._levels = design.level_prior.draw(rng, 1)
        self.delay = int(rng.choice(self._delays))
        self.thresholds = design.thresholds(self._levels[None])
        self.path = self._paths(self._levels[None])[:, 0]

    def step(self, rng: np.random.Generator, log_likelihood: Callable[[Array], Array]) -> None:
        """`log_likelihood` judges days x candidates paths."""
        design = self._design
        if len(self._delays) > 1:
            paths = np.hstack([design.paths(self.thresholds, delay) for delay in design.settings.delays])
            chosen = np.argmax(log_likelihood(paths) + rng.gumbel(size=len(self._delays)))
            self.delay, self.path = int(self._delays[chosen]), paths[:, chosen]
        if not design.settings.thresholds:
            self._levels, self.path = self._sampler.update(rng, self._levels, self._paths, log_likelihood)
            self.thresholds = design.thresholds(self._levels[None])

    def _paths(self, levels: Array) -> Array:
        return self._design.paths(self._design.thresholds(levels), self.delay)


class Conjugate:
    """HAR's normal and inverse gamma prior, under which coefficients and variances integrate out."""

    def __init__(self, design: HarDesign) -> None:
        y, lags = design.y, design.lags[:-1]
        self._terms, self._width = design.terms, lags.shape[1]
        columns = np.column_stack([lags, y])
        rows, others, self._places = triangle(self._width + 1)
        self._products = np.ascontiguousarray((columns[:, rows] * columns[:, others]).T)
        self._total = self._products.sum(axis=1, keepdims=True)
        noise = max(float(np.var(y - lags @ np.linalg.lstsq(lags, y)[0])), 1e-10)
        self.precision = np.full(self._width, noise / _PHI_SD**2)
        self.precision[0] /= 1 + y.mean() ** 2
        self.shape, self.scale = _NOISE_SHAPE, _NOISE_SCALE * noise
        self._prior = np.diag([*self.precision, 2 * self.scale])[:, :, None, None]
        # A lag that a regime lacks keeps only its prior, which adds a constant.
        used = np.vstack([np.arange(self._width)[:, None] < self._terms, [True, True]])
        self._is_used = (used[:, None] & used)[..., None]

    def _matrices(self, paths: Array) -> tuple[Array, Array]:
        """[[Z'Z + prior, Z'y], [y'Z, y'y + 2 scale]] x regimes x candidates, and the posterior's shapes."""
        ones = self._products @ paths[:-1]
        sums = np.stack([self._total - ones, ones], axis=1)
        return sums[self._places] * self._is_used + self._prior, self.shape + sums[0] / 2

    def log_evidence(self, paths: Array) -> Array:
        """Of days x candidates paths, up to a constant."""
        matrices, shapes = self._matrices(paths)
        logs = np.log(pivots(matrices) / 2)
        return (gammaln(shapes) - shapes * logs[-1] - logs[:-1].sum(axis=0) / 2).sum(axis=0)

    def draw(self, rng: np.random.Generator, path: Array) -> tuple[Array, Array]:
        """phi and the noise variance of each regime."""
        matrices, shapes = self._matrices(path[:, None])
        factors = np.linalg.cholesky(matrices[..., 0].transpose(2, 0, 1))
        variances = factors[:, -1, -1] ** 2 / 2 / [rng.gamma(shape) for shape in shapes[:, 0]]
        target = factors[:, -1, :-1] + np.sqrt(variances)[:, None] * rng.standard_normal((2, self._width))
        phi = np.linalg.solve(factors[:, :-1, :-1].transpose(0, 2, 1), target[..., None])[..., 0]
        return np.where(self._is_used[-1, :-1, :, 0].T, phi, 0.0), variances


def har_chain(design: HarDesign, rng: np.random.Generator, draws: int, burn: int) -> Draws:
    model, regimes, kept = Conjugate(design), _Regimes(rng, design, burn), []
    for sweep in range(burn + draws):
        regimes.step(rng, model.log_evidence)
        if sweep >= burn:
            kept.append((*model.draw(rng, regimes.path), regimes.thresholds[0], regimes.delay))
    return _stacked(("phi", "noise_var", "threshold", "delay"), kept)


def _garch_of(points: Array) -> tuple[Array, Array, Array]:
    """Each candidate's 2 x (omega, alpha, beta), df and log prior, which is NaN outside its bounds.

    The two regimes have the roots of omega, then those of 1 - alpha - beta, then those of alpha. On a log
    scale, a chain would stray far where one of them is near 0. The prior is flat in alpha and beta. A
    seventh value is log(df - 2).
    """
    roots = points[:, :6].reshape(-1, 3, 2)
    omega, slack, alpha = np.square(roots).transpose(1, 0, 2)
    beta = 1 - slack - alpha
    garch, logs = np.stack([omega, alpha, beta], axis=-1), np.log(np.where(beta[:, None] > 0, roots, np.nan))
    of_omega = -logs[:, 0] - np.square((2 * logs[:, 0] - _LOG_OMEGA[0]) / _LOG_OMEGA[1]) / 2
    log_prior = (of_omega + logs[:, 1] + logs[:, 2]).sum(axis=1)
    if points.shape[1] == 6:
        return garch, np.full(len(points), np.inf), log_prior
    excess = np.exp(points[:, 6])
    return garch, 2 + excess, log_prior + _DF_SHAPE * points[:, 6] - _DF_RATE * excess


class _GarchState:
    """`phi`, `garch` and `df` are batches of one."""

    def __init__(
        self, rng: np.random.Generator, design: HarDesign, phi: Array, variances: Array, burn: int
    ) -> None:
        self._data, self._first = (design.y, design.lags[:-1]), design.first_variance
        self._is_used = np.arange(phi.shape[1]) < design.terms[:, None]
        self._phi_sd = np.where(np.nonzero(self._is_used)[1], np.inf, _PHI_SD * (1 + abs(design.y.mean())))
        phi[:, 1:] /= np.maximum(np.abs(phi[:, 1:]).sum(axis=1, keepdims=True) / 0.95, 1)
        self.phi = phi[None]
        persistence, share = rng.uniform(0.6, 0.95, 2), rng.uniform(0.05, 0.4, 2)
        self._point = np.sqrt([*variances * (1 - persistence), *1 - persistence, *persistence * share])
        if design.settings.distribution == "t":
            self._point = np.append(self._point, math.log(rng.uniform(2, 15)))
        self.garch, self.df, _ = _garch_of(self._point[None])
        spread = 1 / math.sqrt(len(design.y))
        self._phi_walk = AdaptiveMetropolis(np.full(self._is_used.sum(), spread), burn, 8, 64)
        self._garch_walk = AdaptiveMetropolis(spread * np.array([2] * 6 + [10])[: len(self._point)], burn, 24)

    def log_likelihood(self, paths: Array) -> Array:
        return kernels.log_likelihood(*self._data, paths, self.phi, self.garch, self._first, self.df)

    def step(self, rng: np.random.Generator, path: Array) -> None:
        def of_phi(values: Array) -> Array:
            phi = self._with_zeros(values)
            density = kernels.log_likelihood(
                *self._data, path[:, None], phi, self.garch, self._first, self.df
            )
            is_stationary = np.abs(phi[:, :, 1:]).sum(axis=2).max(axis=1) < 1
            return np.where(
                is_stationary, density - np.square(values / self._phi_sd).sum(axis=1) / 2, -np.inf
            )

        def of_garch(points: Array) -> Array:
            garch, df, log_prior = _garch_of(points)
            density = log_prior + kernels.log_likelihood(
                *self._data, path[:, None], self.phi, garch, self._first, df
            )
            return np.where(np.isfinite(density), density, -np.inf)

        with np.errstate(all="ignore"):  # a wild candidate overflows, and is refused
            values = self._phi_walk.step(rng, self.phi[0, self._is_used], of_phi)
            self.phi = self._with_zeros(values[None])
            self._point = self._garch_walk.step(rng, self._point, of_garch)
        self.garch, self.df, _ = _garch_of(self._point[None])
        self._phi_walk.learn(values)
        self._garch_walk.learn(self._point)

    def _with_zeros(self, values: Array) -> Array:
        phi = np.zeros((len(values), *self._is_used.shape))
        phi[:, self._is_used] = values
        return phi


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
            kept.append((state.phi[0], *state.garch[0].T, regimes.thresholds[0], regimes.delay, state.df[0]))
    found = _stacked(("phi", "omega", "alpha", "beta", "threshold", "delay", "df"), kept)
    return {
        name: values for name, values in found.items() if name != "df" or design.settings.distribution == "t"
    }


def _stacked(names: tuple[str, ...], kept: list) -> Draws:
    return {name: np.array(values) for name, values in zip(names, zip(*kept, strict=True), strict=True)}
