import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from connectors.base.errors import InputError
from shmbs_model import Predictive

MEANS = np.array([[0.001, 0.0], [-0.01, 0.002]])  # draws x days
SDS = np.array([[0.01, 0.02], [0.06, 0.09]])
DF = np.array([[6.0, 9.0], [4.0, 5.0]])
WEIGHTS = np.array([[0.9, 1.0], [0.1, 0.0]])


def mixture(weights=WEIGHTS):
    means, sds, df, weights = (part[:, :, None] for part in (MEANS, SDS, DF, weights))
    return Predictive(pd.RangeIndex(2), pd.Index(["a"]), means, sds, df, weights=weights)


def density(x, day):
    scale = SDS[:, day] * np.sqrt(1 - 2 / DF[:, day])
    return WEIGHTS[:, day] @ stats.t.pdf(x, DF[:, day], MEANS[:, day], scale)


def integral(function, day, upper=np.inf):
    return integrate.quad(lambda x: function(x) * density(x, day), -np.inf, upper, epsabs=1e-12)[0]


@pytest.mark.parametrize("day", [0, 1])
def test_a_weighted_mixture_matches_its_integrals(day):
    found = mixture().select(slice(day, day + 1))
    mean, low = integral(lambda x: x, day), found.quantile(0.01).item()
    assert found.mean().item() == pytest.approx(mean, abs=1e-8)
    assert found.sd().item() ** 2 == pytest.approx(integral(lambda x: (x - mean) ** 2, day))
    assert found.log_density(np.array(-0.03)).item() == pytest.approx(np.log(density(-0.03, day)))
    assert integral(lambda x: 1, day, low) == pytest.approx(0.01)
    assert found.tail_mean(0.01).item() == pytest.approx(integral(lambda x: x, day, low) / 0.01)


def test_weights_that_do_not_sum_to_one_are_refused():
    with pytest.raises(InputError, match="sum to 1"):
        mixture(WEIGHTS / 2)
