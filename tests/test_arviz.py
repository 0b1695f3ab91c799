"""A fit opens in each version of ArviZ as the docs say."""

import pytest

from shmbs_model import load_fit

arviz = pytest.importorskip("arviz")


def test_a_fit_and_its_file_open_in_arviz(fixtures):
    path = fixtures / "format-1" / "fit.nc"
    fit = load_fit(path)
    tree = fit.to_datatree()
    in_memory = arviz.from_datatree(tree) if arviz.__version__.startswith("0.") else tree
    for data in (in_memory, arviz.from_netcdf(path)):
        means = arviz.summary(data, var_names=["level_var"], kind="stats", round_to="none")["mean"]
        expected = fit.posterior["level_var"].mean(["chain", "draw"])
        assert list(means) == pytest.approx(expected.to_numpy())
