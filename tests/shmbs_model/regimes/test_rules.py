import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmbs_model import SHMBSGARCH, load_fit
from shmbs_model.regimes.hysteresis import Quantiles, Switch, lagged, votes_needed
from shmbs_model.regimes.rules import find_indicator
from softinfo import InputError

# The rules of the paper, for thresholds of -1 and 1.
RULES = {
    "I": lambda h, s: (h < -1, h > 1),
    "II": lambda h, s: (h < -1 and s < 1, h > 1 and s > -1),
    "III": lambda h, s: (
        (h <= -1 and s <= 1) or (h <= 1 and s <= -1),
        (h > 1 and s > -1) or (h > -1 and s > 1),
    ),
    "IV": lambda h, s: (s <= -1, s > 1),
}


def slow_path(name, hard, soft, quorum):
    states, regime, path = [0] * hard.shape[1], 0, [0]
    for h_row, s_row in zip(hard, soft, strict=True):
        for i, (h, s) in enumerate(zip(h_row, s_row, strict=True)):
            if not np.isnan({"I": h, "IV": s}.get(name, h + s)):
                to_one, to_zero = RULES[name](h, s)
                states[i] = states[i] if to_one == to_zero else int(to_one)
        winners = [j for j in (0, 1) if states.count(j) >= quorum * len(states) - 1e-9]
        regime = winners[0] if len(winners) == 1 else regime
        path.append(regime)
    return path


@given(
    st.sampled_from(list(RULES)), st.integers(1, 4), st.sampled_from([0.5, 2 / 3, 1]), st.integers(0, 10**6)
)
def test_the_path_equals_a_plain_loop(name, assets, quorum, seed):
    hard, soft = np.random.default_rng(seed).choice([-2, -1, 0, 1, 2, np.nan], (2, 30, assets))
    indicator = find_indicator(name)
    values = {
        key: lagged(value, 1) for key, value in (("hard", hard), ("soft", soft)) if key in indicator.signals
    }
    quantiles = dict.fromkeys(values, Quantiles.of(np.tile([[-2.0], [2.0]], assets)))
    path = Switch(indicator, values, quantiles, votes_needed(quorum, assets)).path(
        np.array([[0.25, 0.75]] * len(values))
    )
    assert path.tolist() == slow_path(name, hard, soft, quorum)


@pytest.mark.parametrize("quorum", [2 / 3, 0.67, 0.667])
def test_two_of_three_meet_two_thirds(quorum):
    assert votes_needed(quorum, 3) == 2


def test_quantiles_equal_numpys_with_ties_and_gaps():
    sample = np.random.default_rng(0).choice([0, 0, 0, 1, -2, np.nan], (50, 2))
    levels = np.array([0.1, 0.45, 0.9])
    np.testing.assert_allclose(Quantiles.of(sample).at(levels), np.nanquantile(sample, levels, axis=0))


class OwnTypeIV:
    signals = ("soft",)

    def rules(self, hard, soft):
        assert hard is None
        return soft.value <= soft.lower, soft.value > soft.upper


def test_an_indicator_from_outside_fits_like_the_built_in_one(market, quick, tmp_path):
    options = quick | {"chains": 2, "jobs": 2}
    own, built_in = (
        SHMBSGARCH(market.returns, market.soft, regime=regime).fit(**options)
        for regime in (OwnTypeIV(), "IV")
    )
    assert own.posterior.equals(built_in.posterior)
    assert "q_hard" not in own.posterior
    own.save(tmp_path / "fit.nc")
    assert load_fit(tmp_path / "fit.nc", regime=OwnTypeIV).forecast(2).equals(built_in.forecast(2))


def test_an_indicator_by_module_and_name(market, quick, tmp_path, monkeypatch):
    (tmp_path / "my_rules.py").write_text(
        "class Never:\n    signals = ('hard',)\n    def rules(self, hard, soft):\n"
        "        return hard.value > 1e9, hard.value > 1e9\n"
    )
    monkeypatch.chdir(tmp_path)
    fit = SHMBSGARCH(market.returns, regime="my_rules:Never").fit(**quick)
    assert not fit.regime_probability().any()
    assert "One regime holds only about 0 days" in " ".join(fit.problems())


def test_a_bad_indicator_is_refused(market):
    class Peeks(OwnTypeIV):
        def rules(self, hard, soft):
            return soft.value < np.nanmean(soft.value, axis=0), soft.value > soft.upper

    class Flat(OwnTypeIV):
        def rules(self, hard, soft):
            return soft.value[:, 0] < 0, soft.value[:, 0] > 0

    for regime, message in (
        (Peeks(), "looks ahead"),
        (Flat(), "days x assets"),
        ("V", "Unknown regime"),
        (object(), "needs a method"),
    ):
        with pytest.raises(InputError, match=message):
            SHMBSGARCH(market.returns, market.soft, regime=regime)
