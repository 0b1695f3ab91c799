"""The coordinates in which one series' parameters are proposed, chosen to make their posterior near normal.

Variances are log sds, and rho and the damping are logits. But the data pin down only how much the level and
the slope wander together, and how rough they and the noise are together, so in log sds the posterior is a
bent ridge. The first two coordinates are therefore their joint log sd and the probit of the angle between
them, and the last is the log of the noise variance plus the trend's roughness.
"""

import math

import numpy as np
from scipy.special import logit, ndtri

from shmbs_model.base.compiled import Array, Cube, Indices, Matrix, Vector, bare_kernel, inlined
from shmbs_model.base.lanes import LANES
from shmbs_model.structural.sampler.series_filter import FACTOR
from shmbs_model.structural.sampler.structure import LEVEL_VAR, RHO, SLOPE_VAR, SLOTS, VARIANCES

_FREQUENCY = 0.15  # radians a day; about where a trend stands out from the noise
_EDGE = 1e-12


def _has_angle(free: Array) -> bool:
    return len(free) > 1 and free[0] == LEVEL_VAR and free[1] == SLOPE_VAR


def _slope_gain(rho: float) -> float:
    """How much an AR(1) slope magnifies its noise at `_FREQUENCY`."""
    return 1 / math.sqrt((1 - rho) * (1 - rho) + rho * _FREQUENCY * _FREQUENCY)


def _roughness(level_var: float, slope_var: float, rho: float) -> float:
    """About what the trend adds to the noise from one day to the next."""
    return (level_var + slope_var / (1 + rho * rho)) / 2


_compiled_has_angle, _compiled_gain, _compiled_roughness = (
    inlined(_has_angle),
    inlined(_slope_gain),
    inlined(_roughness),
)


def locate(parameters: Array, free: Array) -> Array:
    """The point of these parameters. Its last coordinate is left for `noise_coordinate`."""
    values = parameters[free]
    point = np.append(np.where(free < VARIANCES, np.log(values) / 2, logit(values)), np.nan)
    if _has_angle(free):
        level, slope = math.exp(point[0]), math.exp(point[1]) * _slope_gain(parameters[RHO])
        point[:2] = math.log(math.hypot(level, slope)), ndtri(math.atan2(slope, level) / (math.pi / 2))
    return point


def noise_coordinate(parameters: Array, noise_var: float) -> float:
    values = parameters.tolist()
    return math.log(noise_var + _roughness(values[LEVEL_VAR], values[SLOPE_VAR], values[RHO]))


@bare_kernel
def log_prior(
    points: Matrix,
    free: Indices,
    constants: Matrix,
    inverse_gamma: bool,
    current: Vector,
    noise_var: float,
    factor_shape: float,
    factor_scale: float,
    candidates: Cube,
    totals: Matrix,
) -> None:
    """Write out each point's parameters as `SeriesFilter` takes them, and their log prior with the Jacobian.

    The factor by which `noise_var` changes has an inverse gamma.
    """
    has_angle = _compiled_has_angle(free)
    for row in range(len(points)):
        g, lane = row // LANES, row % LANES
        for slot in range(SLOTS):
            candidates[g, slot, lane] = current[slot]
        total = 0.0
        for k in range(len(free) - 1, -1, -1):  # backwards, so that rho is set before the slope needs it
            slot, x = free[k], points[row, k]
            first, second = constants[slot, 0], constants[slot, 1]
            if k < 2 and has_angle:
                # The cosine of an angle is the sine of its complement, which keeps its digits near a right angle.
                probit = points[row, 1]
                part = math.sin(math.pi / 4 * math.erfc((-probit if k else probit) / math.sqrt(2.0)))
                gain = _compiled_gain(candidates[g, RHO, lane]) if k else 1.0
                x = points[row, 0] + math.log(part / gain) if part > _EDGE else math.inf
                total -= math.log(part) + probit * probit / 4
            if abs(x) > (40.0 if slot < VARIANCES else 25.0):
                total = -math.inf  # beyond what floating point can tell from the boundary
                break
            value = math.exp(2 * x)
            if slot >= VARIANCES:
                value = 1 / (1 + math.exp(-x))
                total += first * math.log(value) + second * math.log1p(-value)
            elif inverse_gamma:
                total -= 2 * first * x + second / value
            else:
                total += x - (second + 1) / 2 * math.log1p(value / (second * first * first))
            candidates[g, slot, lane] = value
        both = math.exp(points[row, len(free)])
        own = both - _compiled_roughness(
            candidates[g, LEVEL_VAR, lane], candidates[g, SLOPE_VAR, lane], candidates[g, RHO, lane]
        )
        factor = own / noise_var
        if own > _EDGE * both:
            total += math.log(both / own) - factor_shape * math.log(factor) - factor_scale / factor
        else:
            total, factor = -math.inf, 1.0
        totals[g, lane], candidates[g, FACTOR, lane] = total, factor
