import numpy as np
import pytest
import xarray as xr
from arviz_stats.base import array_stats

from shmbs_model.results.diagnostics import diagnose


def test_each_row_has_its_own_figures_among_copies_and_constants():
    noise = np.random.default_rng(0).normal(size=(2, 4, 200))
    quick, slow = noise[0], noise[1].cumsum(axis=1)
    columns = [slow, np.ones((4, 200)), quick, slow, quick]
    posterior = xr.Dataset({"x": (("chain", "draw", "k"), np.stack(columns, axis=-1))}, {"k": list("abcde")})
    table = diagnose(posterior)
    for name, measure in (("ess", array_stats.ess), ("r_hat", array_stats.rhat)):
        wanted = [float(measure(own)) if np.ptp(own) else np.nan for own in columns]
        assert table[name].tolist() == pytest.approx(wanted, nan_ok=True)
