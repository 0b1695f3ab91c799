"""The Kalman filter and Durbin and Koopman's simulation smoother for one series, built for speed.

The trend's three states are plain variables: `level`, the slope's `swing`, and its long-run `drift`. The
`extra` states are held in a frame that turns with the days, so that they need no transition matrix:

- A season has a state for each of its days. A shock adds to the coming day's, and takes from the one after.
- A cycle has two that only decay. A day sees them through the cosine and sine of its angle.

NaN marks a missing value.
"""

import math

import numpy as np

from shmbs_model.base.compiled import Array, Cube, Cubes, Matrix, Regimes, Vector, bare_kernel
from shmbs_model.base.lanes import LANES, aligned, every, load, log, store
from shmbs_model.structural.sampler import structure as parts
from shmbs_model.structural.sampler.structure import CYCLE_VAR, DAMPING, LEVEL_VAR, RHO, SEASON_VAR, SLOPE_VAR

FACTOR = parts.SLOTS  # a candidate's parameters end with a factor on the variance of the noise
_LEVEL_MEAN, _LEVEL_VAR, _DRIFT_MEAN, _DRIFT_VAR, _SEASON_VAR = range(5)  # of the first day
_MEAN = 3  # an extra state's row holds its covariances with the trend, its mean, then those with the extras
_EXTRA = 4  # a day's gains hold the innovation's precision, those of the trend, then those of the extras
_DAYS_A_LOG = 8  # logarithms are slow, so one serves the product of several days


class SeriesFilter:
    """Judges up to `most` candidates for the parameters. The other methods work under the one selected."""

    def __init__(self, has: parts.Components, days: int, most: int) -> None:
        season = has.season if has.season > 1 else 0
        start = np.array(
            [*has.level_start, *(has.slope_mean if has.slope else (0, 0)), has.season_start_var], float
        )
        angles = 2 * math.pi / has.period * np.arange(days) if has.period else np.empty(0)
        self._system = start, season, np.column_stack([np.cos(angles), np.sin(angles)])
        extras = season + 2 * bool(has.period)
        self._all_gains = aligned(most // LANES, days, _EXTRA + extras, LANES)
        self._rows, self._means = aligned(extras + 1, _EXTRA + extras, LANES), aligned(extras, LANES)
        self._extra = np.empty(extras)
        self._shape = days, 3 + bool(season) + 2 * bool(has.period)
        self.noise_size = math.prod(self._shape) + season + 1

    def add_log_likelihood(self, candidates: Array, values: Array, variance: Array, totals: Array) -> None:
        """`candidates` is groups x (SLOTS + 1) x LANES, and `totals` groups x LANES. It leaves out log(2 pi)."""
        self._candidates = candidates
        _filter(*self._system, candidates, values, variance, self._all_gains, self._rows, totals)

    def select(self, candidate: int) -> Array:
        """Returns its parameters."""
        group, lane = divmod(candidate, LANES)
        parameters = self._candidates[group, :, lane].copy()
        self._selected = *self._system, parameters, self._all_gains[group], lane
        return parameters

    def whiten(self, columns: Array, masks: Array, regime: Array, result: Array) -> None:
        """Standardised innovations of days x columns, so that least squares has the states integrated out.

        A day's columns are multiplied by its regime's row of `masks`. The last row marks the series itself,
        whose states start at their means. The width is a multiple of LANES.
        """
        _whiten(*self._selected, columns, masks, regime, self._means, result)

    def draw(self, values: Array, variance: Array, noise: Array, components: Array, errors: Array) -> float:
        """Fill in COMPONENTS x days and the errors, and return the long-run slope.

        `noise` is standard normal, and is overwritten. With zeros, the result is the smoothed mean.
        """
        count = self._system[1] + 1
        first, shocks = noise[:count], noise[count:].reshape(self._shape)
        return _draw(*self._selected, values, variance, first, shocks, self._extra, components, errors)


@bare_kernel
def _filter(
    start: Vector,
    season: int,
    turn: Matrix,
    candidates: Cube,
    values: Vector,
    variance: Vector,
    gains: Cubes,
    rows: Cube,
    totals: Matrix,
) -> None:
    extras, has_cycle = len(rows) - 1, len(turn) > 0
    for g in range(len(candidates)):
        level_var, swing_var = load(candidates, (g, LEVEL_VAR)), load(candidates, (g, SLOPE_VAR))
        season_var, cycle_var = load(candidates, (g, SEASON_VAR)), load(candidates, (g, CYCLE_VAR))
        rho, damping, factor = (
            load(candidates, (g, RHO)),
            load(candidates, (g, DAMPING)),
            load(candidates, (g, FACTOR)),
        )
        level, swing, drift = every(start[_LEVEL_MEAN]), every(0.0), every(start[_DRIFT_MEAN])
        # The trend's covariances, named by the initials of its states.
        ll, ss, dd = every(start[_LEVEL_VAR]), swing_var / (1.0 - rho * rho), every(start[_DRIFT_VAR])
        ls = ld = sd = total = every(0.0)
        for k in range(extras):
            for j in range(_EXTRA + extras):
                store(rows, (k, j), 0.0)
            store(rows, (k, _EXTRA + k), cycle_var / (1.0 - damping * damping))
        for k in range(season):  # they start independent, but for the second, which makes their sum 0
            store(rows, (k, _EXTRA + 1), -start[_SEASON_VAR])
            store(rows, (1, _EXTRA + k), -start[_SEASON_VAR])
            store(rows, (k, _EXTRA + k), start[_SEASON_VAR] * (season - 1 if k == 1 else 1))
        product, today = every(1.0), 0

        for t in range(len(values)):
            # Each state's covariance with the day's value. The last of `rows` holds those of the extras.
            with_l, with_s, with_d = ll, ls, ld
            surprise, spread = values[t] - level, variance[t] * factor
            for k in range(extras):
                shared = load(rows, (k, 0))
                if season:
                    shared += load(rows, (k, _EXTRA + today))
                if has_cycle:
                    shared += turn[t, 0] * load(rows, (k, _EXTRA + season)) + turn[t, 1] * load(
                        rows, (k, _EXTRA + season + 1)
                    )
                store(rows, (extras, k), shared)
            for seen in range(season - 1 if season else 0, extras):
                k, loading = (today, 1.0) if seen < season else (seen, turn[t, seen - season])
                with_l += loading * load(rows, (k, 0))
                with_s += loading * load(rows, (k, 1))
                with_d += loading * load(rows, (k, 2))
                surprise -= loading * load(rows, (k, _MEAN))
                spread += loading * load(rows, (extras, k))
            spread += with_l
            precision = 1.0 / spread
            if math.isnan(values[t]):
                precision, surprise, spread = every(0.0), every(0.0), every(1.0)
            total += surprise * surprise * precision
            product *= spread
            if t % _DAYS_A_LOG == 0 or t + 1 == len(values):
                total, product = total + log(product), every(1.0)

            gain_l, gain_s, gain_d = with_l * precision, with_s * precision, with_d * precision
            store(gains, (g, t, 0), precision)
            store(gains, (g, t, 1), gain_l)
            store(gains, (g, t, 2), gain_s)
            store(gains, (g, t, 3), gain_d)
            swing, drift = swing + gain_s * surprise, drift + gain_d * surprise
            level, swing = level + gain_l * surprise + (swing + drift), rho * swing
            ll, ls, ld = ll - gain_l * with_l, ls - gain_l * with_s, ld - gain_l * with_d
            ss, sd, dd = ss - gain_s * with_s, sd - gain_s * with_d, dd - gain_d * with_d
            next_ls, next_ld = ls + ss + sd, ld + sd + dd
            ll, ls, ld = (ll + ls + ld + level_var) + (next_ls + next_ld), rho * next_ls, next_ld
            ss, sd = rho * rho * ss + swing_var, rho * sd

            for k in range(extras):
                gain = load(rows, (extras, k)) * precision
                store(gains, (g, t, _EXTRA + k), gain)
                to_s, to_d = load(rows, (k, 1)) - gain * with_s, load(rows, (k, 2)) - gain * with_d
                store(rows, (k, 0), load(rows, (k, 0)) - gain * with_l + (to_s + to_d))
                store(rows, (k, 1), rho * to_s)
                store(rows, (k, 2), to_d)
                store(rows, (k, _MEAN), load(rows, (k, _MEAN)) + gain * surprise)
                for j in range(extras):
                    store(rows, (k, _EXTRA + j), load(rows, (k, _EXTRA + j)) - gain * load(rows, (extras, j)))
            if season:
                today = today + 1 if today + 1 < season else 0
                after = today + 1 if today + 1 < season else 0
                store(rows, (today, _EXTRA + today), load(rows, (today, _EXTRA + today)) + season_var)
                store(rows, (today, _EXTRA + after), load(rows, (today, _EXTRA + after)) - season_var)
                store(rows, (after, _EXTRA + today), load(rows, (after, _EXTRA + today)) - season_var)
                store(rows, (after, _EXTRA + after), load(rows, (after, _EXTRA + after)) + season_var)
            for k in range(season, extras):
                for j in range(_EXTRA + extras):
                    store(rows, (k, j), damping * load(rows, (k, j)))
                for j in range(extras):
                    store(rows, (j, _EXTRA + k), damping * load(rows, (j, _EXTRA + k)))
                store(rows, (k, _EXTRA + k), load(rows, (k, _EXTRA + k)) + cycle_var)
        store(totals, (g,), load(totals, (g,)) - 0.5 * total)


@bare_kernel
def _whiten(
    start: Vector,
    season: int,
    turn: Matrix,
    parameters: Vector,
    gains: Cube,
    lane: int,
    columns: Matrix,
    masks: Matrix,
    regime: Regimes,
    means: Matrix,
    result: Matrix,
) -> None:
    extras, rho, damping = len(means), parameters[RHO], parameters[DAMPING]
    for group in range(columns.shape[1] // LANES):
        first, today = group * LANES, 0
        is_series = load(masks, (len(masks) - 1, first))
        level, swing, drift = start[_LEVEL_MEAN] * is_series, every(0.0), start[_DRIFT_MEAN] * is_series
        for k in range(extras):
            store(means, (k,), 0.0)
        for t in range(len(columns)):
            surprise = load(columns, (t, first)) * load(masks, (regime[t], first)) - level
            if season:
                surprise -= load(means, (today,))
                today = today + 1 if today + 1 < season else 0
            if extras > season:
                surprise -= turn[t, 0] * load(means, (season,)) + turn[t, 1] * load(means, (season + 1,))
            if gains[t, 0, lane] == 0.0:
                surprise = every(0.0)
            store(result, (t, first), surprise * math.sqrt(gains[t, 0, lane]))
            gain_s, gain_d = gains[t, 2, lane], gains[t, 3, lane]
            level = (gains[t, 1, lane] + gain_s + gain_d) * surprise + (level + (swing + drift))
            swing, drift = rho * swing + rho * gain_s * surprise, drift + gain_d * surprise
            for k in range(extras):
                mean = load(means, (k,)) + gains[t, _EXTRA + k, lane] * surprise
                store(means, (k,), mean if k < season else damping * mean)


@bare_kernel
def _draw(
    start: Vector,
    season: int,
    turn: Matrix,
    parameters: Vector,
    gains: Cube,
    lane: int,
    values: Vector,
    variance: Vector,
    first: Vector,
    shocks: Matrix,
    extra: Vector,
    components: Matrix,
    errors: Vector,
) -> float:
    """`first` serves the first day's season, and the drift. A day's `shocks` serve the level, the swing, the
    noise, then any season and cycle.
    """
    days, has_cycle, last = len(values), len(turn) > 0, shocks.shape[1] - 1
    rho, damping, factor = parameters[RHO], parameters[DAMPING], parameters[FACTOR]
    # Of the shocks to the level, the swing, the season and the cycle.
    daily = parameters[LEVEL_VAR], parameters[SLOPE_VAR], parameters[SEASON_VAR], parameters[CYCLE_VAR]
    opening = start[_LEVEL_VAR], daily[1] / (1 - rho * rho), 0.0, daily[3] / (1 - damping * damping)

    # Filter the values less a zero-mean simulation of them, so that the means enter only once. One variable
    # holds the simulated state plus that filter's estimate, as both move alike.
    first_drift = start[_DRIFT_MEAN] + math.sqrt(start[_DRIFT_VAR]) * first[season]
    level, swing, drift, cos_part, sin_part, total, today = (
        start[_LEVEL_MEAN],
        0.0,
        first_drift,
        0.0,
        0.0,
        0.0,
        0,
    )
    for k in range(season):
        first[k] = extra[k] = first[k] * math.sqrt(start[_SEASON_VAR]) * (k != 1)
        total += first[k]
    if season:
        first[1] = extra[1] = -total
    sds = opening
    for t in range(days):
        if t < 2:
            now = daily if t else opening
            sds = math.sqrt(now[0]), math.sqrt(now[1]), math.sqrt(now[2]), math.sqrt(now[3])
        shocks[t, 0] = level_shock = shocks[t, 0] * sds[0]
        shocks[t, 1] = swing_shock = shocks[t, 1] * sds[1]
        shocks[t, 2] = noise = shocks[t, 2] * math.sqrt(variance[t] * factor)
        surprise = values[t] - noise - level_shock - level
        if season:
            after = today + 1 if today + 1 < season else 0
            shocks[t, 3] *= sds[2]
            extra[today] += shocks[t, 3]
            extra[after] -= shocks[t, 3]
            surprise, today = surprise - extra[today], after
        if has_cycle:
            shocks[t, last - 1] *= sds[3]
            shocks[t, last] *= sds[3]
            cos_part, sin_part = cos_part + shocks[t, last - 1], sin_part + shocks[t, last]
            surprise -= turn[t, 0] * cos_part + turn[t, 1] * sin_part
        if math.isnan(values[t]):
            surprise = 0.0
        errors[t] = surprise * gains[t, 0, lane]
        swing, drift = (
            swing + swing_shock + gains[t, 2, lane] * surprise,
            drift + gains[t, 3, lane] * surprise,
        )
        level, swing = level + level_shock + gains[t, 1, lane] * surprise + (swing + drift), rho * swing
        for k in range(season):
            extra[k] += gains[t, _EXTRA + k, lane] * surprise
        if has_cycle:
            cos_part = damping * (cos_part + gains[t, _EXTRA + season, lane] * surprise)
            sin_part = damping * (sin_part + gains[t, _EXTRA + season + 1, lane] * surprise)

    # Backwards: correct each simulated shock by the pull of the later days on its state.
    level = swing = drift = cos_part = sin_part = 0.0
    for k in range(season):
        extra[k] = 0.0
    for t in range(days - 1, -1, -1):
        now = daily if t else opening
        swing, drift = level + rho * swing, level + drift
        weight = (
            errors[t] - gains[t, 1, lane] * level - (gains[t, 2, lane] * swing + gains[t, 3, lane] * drift)
        )
        for k in range(season):
            weight -= gains[t, _EXTRA + k, lane] * extra[k]
        if has_cycle:
            cos_part, sin_part = damping * cos_part, damping * sin_part
            weight -= (
                gains[t, _EXTRA + season, lane] * cos_part + gains[t, _EXTRA + season + 1, lane] * sin_part
            )
            cos_part, sin_part = cos_part + turn[t, 0] * weight, sin_part + turn[t, 1] * weight
            shocks[t, last - 1] += now[3] * cos_part
            shocks[t, last] += now[3] * sin_part
        if season:
            after, today = today, today - 1 if today else season - 1
            extra[today] += weight
            shocks[t, 3] += now[2] * (extra[today] - extra[after])
        level += weight
        shocks[t, 0] += now[0] * level
        shocks[t, 1] += now[1] * swing
    first_drift += start[_DRIFT_VAR] * drift
    for k in range(season):
        change = start[_SEASON_VAR] * (extra[k] - extra[1])
        first[k] += change
        first[1] -= change

    level, swing, cos_part, sin_part = start[_LEVEL_MEAN], 0.0, 0.0, 0.0
    for t in range(days):
        level, swing = level + shocks[t, 0], swing + shocks[t, 1]
        components[parts.LEVEL, t], components[parts.SLOPE, t] = level, swing + first_drift
        error = values[t] - level
        level, swing = level + (swing + first_drift), rho * swing
        if season:
            after = today + 1 if today + 1 < season else 0
            first[after] -= shocks[t, 3]
            components[parts.SEASON, t] = first[today] = first[today] + shocks[t, 3]
            error, today = error - first[today], after
        if has_cycle:
            cos_part, sin_part = (
                damping * cos_part + shocks[t, last - 1],
                damping * sin_part + shocks[t, last],
            )
            components[parts.CYCLE, t] = cycle = turn[t, 0] * cos_part + turn[t, 1] * sin_part
            error -= cycle
        # The smoother left a missing day's noise unused, so it serves as that day's error.
        errors[t] = shocks[t, 2] if math.isnan(error) else error
    return first_drift
