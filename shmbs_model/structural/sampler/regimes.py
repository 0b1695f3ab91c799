"""Regime paths for a batch of threshold levels, and what the errors say of each path."""

from collections.abc import Callable

import numpy as np
from scipy.special import multigammaln

from shmbs_model.base.compiled import Array
from shmbs_model.mcmc.batches import pivots, rule_table, scan_paths, triangle
from shmbs_model.regimes.hysteresis import Quantiles, Switch
from shmbs_model.regimes.rules import BUILT_IN, Signal
from shmbs_model.structural.weight import Blend


class Paths:
    """`Switch.path` for candidates x levels at once, as days x candidates floats."""

    def __init__(self, switch: Switch) -> None:
        self._switch, self._values = (
            switch,
            np.stack(list(switch.values.values()), axis=-1).astype(float, order="C"),
        )
        # A user's rules may do more than compare, so they are asked about each candidate.
        self.is_quick = type(switch.indicator) in BUILT_IN.values()
        if self.is_quick:
            self._table = rule_table(self._fired)

    def _fired(self, *orders: Array) -> tuple[Array, Array]:
        signals = {name: Signal(*order) for name, order in zip(self._switch.values, orders, strict=False)}
        return self._switch.indicator.rules(signals.get("hard"), signals.get("soft"))

    def __call__(self, levels: Array) -> Array:
        if not self.is_quick:
            return np.array([self._switch.path(row.reshape(-1, 2)) for row in levels], float).T
        return scan_paths(self._table, self._values, self._bounds(levels), self._switch.needed)

    def _bounds(self, levels: Array) -> Array:
        bounds = np.empty((self._values.shape[1], levels.shape[1], len(levels)))
        for s, name in enumerate(self._switch.values):
            found = self._switch.quantiles[name].at(levels[:, 2 * s : 2 * s + 2].ravel())
            bounds[:, 2 * s : 2 * s + 2] = found.reshape(len(levels), 2, -1).T
        return bounds

    def by_mix(self, blend: Blend, mix: Array, levels: Array) -> Callable[[Array], Array]:
        """The path at these levels as a function of the mix, which is `mix` now.

        It works out D again only for the assets that differ from its last call.
        """
        switch = self._switch
        if not self.is_quick:
            return lambda new: blend.applied_to(switch, new).path(levels.reshape(-1, 2))
        values, bounds, last = self._values.copy(), self._bounds(levels[None]), mix.copy()
        counts, days = switch.quantiles["soft"].counts, len(values) - blend.delay

        def path(new: Array) -> Array:
            for i in range(len(counts)) if new[-1] != last[-1] else (new != last).nonzero()[0]:
                d = blend.d(new, i)
                values[blend.delay :, i, -1] = d[:days]
                ordered = Quantiles(np.sort(d[: blend.training_days])[None], counts[i : i + 1])
                bounds[i, -2:] = ordered.at(levels[-2:])
            last[:] = new
            return scan_paths(self._table, values, bounds, switch.needed)[:, 0]

        return path


class Evidence:
    """The log likelihood of regime paths with each regime's covariance integrated out, up to a constant."""

    def __init__(self, df: float, scale: Array, days: int) -> None:
        self._rows, self._columns, self._places = triangle(len(scale))
        self._df, self._scale = df, scale[:, :, None, None]
        self._log_gamma = multigammaln((df + np.arange(days + 1)) / 2, len(scale))

    def __call__(self, errors: Array, weights: Array, paths: Array) -> Array:
        """`errors` is regimes x series x days, with no gaps. `paths` is days x candidates, as floats."""
        terms = np.empty((2, len(self._rows) + 1, len(weights)))
        np.multiply(errors[:, self._rows], (errors * weights)[:, self._columns], out=terms[:, :-1])
        terms[:, -1] = weights > 0
        sums = (terms.reshape(-1, len(weights)) @ paths).reshape(2, -1, paths.shape[1])
        sums[0] = terms[0].sum(axis=1, keepdims=True) - sums[0]
        log_determinant = np.log(pivots(sums.swapaxes(0, 1)[self._places] + self._scale)).sum(axis=0)
        days = sums[:, -1]
        return (self._log_gamma[days.astype(int)] - (self._df + days) / 2 * log_determinant).sum(axis=0)
