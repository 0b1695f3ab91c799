"""The coordinates in which one series' parameters are proposed, chosen to make their posterior near normal.

Variances are log sds, and rho and the damping are logits. But the data pin down only how much the level and
the slope wander together, and how rough they and the noise are together, so in log sds the posterior is a
bent ridge. The first two coordinates are therefore their joint log sd and the probit of the angle between
them, and the last is the log of the noise variance plus the trend's roughness.
"""

import math

import numpy as np
from scipy.special import ndtri

from shmbs_model.base.compiled import Array, inlined, kernel
from shmbs_model.structural.sampler.structure import LEVEL_VAR, RHO, SLOPE_VAR, VARIANCES

_FREQUENCY = 0.15  # radians a day; about where a trend stands out from the noise
_EDGE = 1e-12


@inlined
def _has_level_and_slope(free: Array) -> bool:
    return len(free) > 1 and free[0] == LEVEL_VAR and free[1] == SLOPE_VAR


@inlined
def _slope_gain(rho: float) -> float:
    """How much an AR(1) slope magnifies its noise at `_FREQUENCY`."""
    return 1 / math.sqrt((1 - rho) ** 2 + rho * _FREQUENCY**2)


@inlined
def _roughness(parameters: Array) -> float:
    """About what the trend adds to the noise from one day to the next."""
    return (parameters[LEVEL_VAR] + parameters[SLOPE_VAR] / (1 + parameters[RHO] ** 2)) / 2


def locate(parameters: Array, free: Array, noise_var: float) -> Array:
    point, has_angle = _locate(parameters, free, noise_var)
    if has_angle:
        point[1] = ndtri(point[1])
    return point


@kernel
def _locate(parameters: Array, free: Array, noise_var: float) -> tuple[Array, bool]:
    point = np.empty(len(free) + 1)
    for k in range(len(free)):
        value = parameters[free[k]]
        point[k] = math.log(value) / 2 if free[k] < VARIANCES else math.log(value / (1 - value))
    if _has_level_and_slope(free):
        level, slope = math.exp(point[0]), math.exp(point[1]) * _slope_gain(parameters[RHO])
        point[0], point[1] = math.log(math.hypot(level, slope)), math.atan2(slope, level) / (math.pi / 2)
    point[-1] = math.log(noise_var + _roughness(parameters))
    return point, _has_level_and_slope(free)


@kernel
def log_prior(
    point: Array, free: Array, constants: Array, inverse_gamma: bool, parameters: Array
) -> tuple[float, float]:
    """Write a point into `parameters`. Return their log prior with the Jacobian, and the noise variance."""
    total = 0.0
    for k in range(len(free) - 1, -1, -1):  # backwards, so that rho is set before the slope needs it
        x, first, second = point[k], constants[free[k], 0], constants[free[k], 1]
        if k < 2 and _has_level_and_slope(free):
            # The cosine of an angle is the sine of its complement, which keeps its digits near a right angle.
            part = math.sin(math.pi / 4 * math.erfc((-point[1] if k else point[1]) / math.sqrt(2)))
            if part < _EDGE:
                return -math.inf, 0.0
            x = point[0] + math.log(part / _slope_gain(parameters[RHO]) if k else part)
            total -= math.log(part) + point[1] ** 2 / 4
        if abs(x) > (100 if free[k] < VARIANCES else 25):
            return -math.inf, 0.0  # beyond what floating point can tell from the boundary
        if free[k] >= VARIANCES:
            value = 1 / (1 + math.exp(-x))
            total += first * math.log(value) + second * math.log1p(-value)
        elif inverse_gamma:
            value = math.exp(2 * x)
            total += -2 * first * x - second / value
        else:
            value = math.exp(2 * x)
            total += x - (second + 1) / 2 * math.log1p(value / (second * first * first))
        parameters[free[k]] = value
    both = math.exp(min(point[-1], 200.0))
    noise_var = both - _roughness(parameters)
    if not noise_var > _EDGE * both:
        return -math.inf, 0.0
    return total + math.log(both / noise_var), noise_var
