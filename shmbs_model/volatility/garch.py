"""The GARCH step: fit one asset's volatility with `arch`, and carry it forward over new days."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from connectors.base.collecting import collected_warnings
from connectors.base.errors import warn
from shmbs_model.base.compiled import Array, kernel, unit_free
from shmbs_model.volatility.skew_t import SkewT

_MEAN_ABS_NORMAL = math.sqrt(2 / math.pi)
_MOST_PERSISTENT = 0.999
_SMOOTHING = 0.94  # of the moving average that stands in for a failed fit

# Mean and sd of each value, for returns of unit variance. The means are those of three US indices from
# 2005 to 2015 (benchmarks/prior_choice.py).
_USUAL = {
    "garch": {"alpha[1]": (0.085, 0.03), "persistence": (0.985, 0.015)},
    "gjr": {"alpha[1]": (0.005, 0.02), "gamma[1]": (0.16, 0.04), "persistence": (0.985, 0.015)},
    "egarch": {"alpha[1]": (0.11, 0.04), "gamma[1]": (-0.14, 0.04), "beta[1]": (0.98, 0.015)},
}
_USUAL_ERRORS = {"mu": (0.02, 0.03), "nu": (10.0, 3.0), "eta": (10.0, 3.0), "lambda": (-0.12, 0.05)}


class GarchSpec(NamedTuple):
    volatility: str = "garch"
    distribution: str = "t"
    shrinkage: float = 0.0


@dataclass(frozen=True)
class Garch:
    """A fitted (1, 1) model. Its parameters describe returns divided by `scale`."""

    volatility: str
    scale: float
    mean: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    first_variance: float
    df: float = math.inf
    skew: float = 0.0
    note: str = ""  # why this is not the model that was asked for

    @property
    def errors(self) -> SkewT:
        return SkewT(np.array(self.df), np.array(self.skew))

    def filter(self, returns: Array) -> tuple[Array, Array]:
        """The de-GARCHed returns, and the conditional sd of each day and of the day after the last."""
        shocks = unit_free(returns / self.scale) - self.mean
        sd = np.sqrt(_variances(shocks, self.first_variance, self._equation))
        return shocks / sd[:-1], sd * self.scale

    def advance(self, sd: Array, returns: Array) -> tuple[Array, Array]:
        """One day of many paths: their de-GARCHed returns, and their next sd."""
        shocks = returns / self.scale - self.mean
        following = _advance(shocks, np.square(sd / self.scale), self._equation)
        return shocks * self.scale / sd, np.sqrt(following) * self.scale

    def for_paths(self, errors: SkewT) -> "Garch":
        """The equation for simulated shocks that follow `errors`, kept from exploding.

        The fit's bound counts on falls for half of the variance, and skewed errors give them more.
        """
        if self.volatility != "gjr" or self.gamma <= 0:
            return self
        room = max(_MOST_PERSISTENT - self.alpha - self.beta, 0.0)
        return dataclasses.replace(self, gamma=min(self.gamma, room / float(errors.lower_square())))

    def parameters(self) -> dict[str, float]:
        """As `arch` names them, for returns in the user's units."""
        in_logs = self.volatility == "egarch"
        omega = (
            self.omega + (1 - self.beta) * math.log(self.scale**2) if in_logs else self.omega * self.scale**2
        )
        return {
            "mu": self.mean * self.scale,
            "omega": omega,
            "alpha": self.alpha,
            "gamma": self.gamma,
            "beta": self.beta,
            "persistence": self.beta
            + (0.0 if in_logs else self.alpha + self.gamma * float(self.errors.lower_square())),
            "df": self.df,
            "skew": self.skew,
        }

    @property
    def _equation(self) -> tuple[float, float, float, float, bool]:
        return self.omega, self.alpha, self.gamma, self.beta, self.volatility == "egarch"


@kernel
def _next_variance(shock: float, variance: float, equation: tuple[float, float, float, float, bool]) -> float:
    omega, alpha, gamma, beta, in_logs = equation
    if math.isnan(shock):
        return variance
    if not in_logs:
        return max(omega + (alpha + gamma * (shock < 0)) * shock**2 + beta * variance, 1e-8)
    standard = shock / math.sqrt(variance)
    news = alpha * (abs(standard) - _MEAN_ABS_NORMAL) + gamma * standard
    # An exponential equation can overflow on one wild day.
    return math.exp(min(max(omega + news + beta * math.log(variance), -12.0), 9.0))


@kernel
def _variances(shocks: Array, first: float, equation: tuple[float, float, float, float, bool]) -> Array:
    result = np.full(len(shocks) + 1, first)
    for t in range(len(shocks)):
        result[t + 1] = _next_variance(shocks[t], result[t], equation)
    return result


@kernel
def _advance(shocks: Array, variances: Array, equation: tuple[float, float, float, float, bool]) -> Array:
    result = np.empty(len(shocks))
    for path in range(len(shocks)):
        result[path] = _next_variance(shocks[path], variances[path], equation)
    return result


class _FitFailed(Exception):
    pass


def fit_garch(returns: Array, spec: GarchSpec, name: str) -> Garch:
    """Fit to the days that are not NaN. A failed fit gives way to a plainer one, with a warning."""
    observed = returns[~np.isnan(returns)]
    scale = float(observed.std(ddof=1))
    values = unit_free(observed / scale)
    try:
        return _fit(values, spec, scale)
    except _FitFailed as failure:
        cause = str(failure)
    try:
        fitted = _fit(values, GarchSpec("garch", spec.distribution, max(1.0, 2 * spec.shrinkage)), scale)
        stand_in = "a GARCH(1,1) pulled towards usual values"
    except _FitFailed:
        fitted = Garch("garch", scale, float(values.mean()), 0.0, 1 - _SMOOTHING, 0.0, _SMOOTHING, 1.0)
        stand_in = "an exponentially weighted variance"
    note = f"the {spec.volatility.upper()} fit failed ({cause}), so {stand_in} is used"
    warn(f"{name}: {note}. More days, or another --volatility or --distribution, may fit.")
    return dataclasses.replace(fitted, note=note)


def _fit(values: Array, spec: GarchSpec, scale: float) -> Garch:
    from arch import arch_model

    arguments: dict[str, Any] = {
        "vol": "EGARCH" if spec.volatility == "egarch" else "GARCH",
        "o": int(spec.volatility != "garch"),
        "dist": spec.distribution,
    }
    model = arch_model(values, rescale=False, **arguments)
    with collected_warnings(), np.errstate(all="ignore"):  # the outcome is judged below
        try:
            result = model.fit(disp="off", show_warning=False, options={"maxiter": 500})
            outcome = result.optimization_result
            if spec.shrinkage:
                outcome = _shrunk_fit(model, values, list(result.params.index), spec)
            fixed = model.fix(outcome.x)
        except (ValueError, ArithmeticError, np.linalg.LinAlgError) as error:
            raise _FitFailed(error) from None
    if not outcome.success:
        raise _FitFailed(str(outcome.message).lower())
    found, sd = {name: float(value) for name, value in fixed.params.items()}, fixed.conditional_volatility
    if not (sd.min() > 1e-3 and sd.max() < 100 and abs(found["mu"] - values.mean()) < 1):
        raise _FitFailed("its volatility collapses or explodes")
    if spec.volatility == "egarch" and found["alpha[1]"] < 0:
        raise _FitFailed("large moves lower its volatility, which makes it unstable")
    return Garch(
        spec.volatility,
        scale,
        mean=found["mu"],
        omega=found["omega"],
        alpha=found["alpha[1]"],
        gamma=found.get("gamma[1]", 0.0),
        beta=found["beta[1]"],
        first_variance=float(sd[0] ** 2),
        df=found.get("nu", found.get("eta", math.inf)),
        skew=found.get("lambda", 0.0),
    )


def _shrunk_fit(model: Any, values: Array, names: list[str], spec: GarchSpec) -> Any:
    """Maximise arch's likelihood under a normal prior.

    A calm year says little about how volatility answers a shock, and its own estimate is often "not at all".
    """
    from scipy.optimize import minimize

    usual = _USUAL[spec.volatility] | _USUAL_ERRORS
    volatility, distribution = model.volatility, model.distribution
    split = 1 + volatility.num_params
    centred = values - values.mean()
    backcast, limits = volatility.backcast(centred), volatility.variance_bounds(centred)
    variance = np.empty(len(values))

    def cost(point: Array) -> float:
        found = dict(zip(names, point.tolist(), strict=True))
        found["persistence"] = found["alpha[1]"] + found.get("gamma[1]", 0.0) / 2 + found["beta[1]"]
        shocks = values - point[0]
        volatility.compute_variance(point[1:split], shocks, variance, backcast, limits)
        penalty = sum(((found[name] - mean) / sd) ** 2 for name, (mean, sd) in usual.items() if name in found)
        likelihood = distribution.loglikelihood(point[split:], shocks, variance)
        return float(spec.shrinkage * penalty / 2 - likelihood) / len(values)

    starts = {"omega": 0.0 if spec.volatility == "egarch" else 0.03, "beta[1]": 0.88}
    start = [usual[name][0] if name in usual else starts[name] for name in names]
    bounds = [(None, None), *volatility.bounds(centred), *distribution.bounds(centred)]
    loadings, floors = volatility.constraints()
    constraint = {"type": "ineq", "fun": lambda point: loadings @ point[1:split] - floors}
    return minimize(
        cost,
        start,
        method="SLSQP",
        bounds=bounds,
        constraints=[constraint],
        tol=1e-9,
        options={"maxiter": 500},
    )
