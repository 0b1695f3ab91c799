"""New returns against those already held: the same units, and every day counted once."""

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from shmbs_model.inputs.checks import columns_for, day_label

REVISABLE_DAYS = 10  # a change to an earlier day hardly moves a forecast, and the posterior rests on it
_ROUNDING = 0.02  # in sd
_OTHER_UNITS = 25  # a hundredfold change, with room for a calm or a wild week
_ENOUGH_DAYS = 5


def check_units(held: pd.DataFrame, new: pd.DataFrame) -> None:
    usual, found = (frame.abs().where(frame != 0).median() for frame in (held, new))
    for name, ratio in (found / usual).items():
        is_sure = new[name].count() >= _ENOUGH_DAYS
        # A few days of one asset may well be tiny, or a crash.
        if ratio > _OTHER_UNITS or (ratio < 1 / _OTHER_UNITS and (is_sure or _all_tiny(found / usual))):
            now, then = ("per cent", "fractions") if ratio > 1 else ("fractions", "per cent")
            message = (
                f"The new returns of '{name}' are {ratio:.3g} times the usual size of the fitted ones, as if "
                f"they were in {now} and the fit in {then}. Give them in the fit's units."
            )
            if is_sure:
                raise InputError(message)
            warn(message)


def _all_tiny(ratios: pd.Series) -> bool:
    return bool(ratios.max() < 1 / _OTHER_UNITS)


def revised(held: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """`held`, with its last days as `new` now has them.

    A revised close changes two returns. Taking the later one alone would lose the revision, or count it twice.
    """
    result = held.copy()
    for name in held.columns[new.loc[: held.index[-1]].notna().any()]:
        given = new[name].dropna()
        old = held[name].loc[given.index[0] : given.index[-1]]
        # A return on a day that is not held belongs to the next day that is.
        places = old.index.searchsorted(given.index)
        now = given.groupby(places).sum().reindex(range(len(old))).set_axis(old.index)
        differs = (now.fillna(0) - old.fillna(0)).abs() > _ROUNDING * held[name].std()
        if not differs.any():
            continue
        if len(old) > REVISABLE_DAYS and differs.mean() > 0.5:
            warn(
                f"The returns of '{name}' differ from the fitted ones on most days that both hold, from "
                f"{day_label(differs.idxmax())} on, and the fitted ones are kept. Check that it is the same "
                "series in the same units."
            )
            continue
        # A run of changed days is taken whole or not at all.
        runs, is_early = (~differs).cumsum(), old.index < held.index[-REVISABLE_DAYS:][0]
        is_kept = differs & runs.isin(runs[differs & is_early])
        if (is_taken := differs & ~is_kept).any():
            result.loc[old.index[is_taken], name] = now[is_taken]
            warn(f"The new prices change the return of '{name}' on {_listed(is_taken)}. The new one is used.")
        if is_kept.any():
            warn(
                f"The new prices change the return of '{name}' on {_listed(is_kept)}. The fitted one is kept; "
                "fit again to use the new one."
            )
    return result


def check_nothing_lost(held: pd.DataFrame, new: pd.DataFrame, was_open: np.ndarray) -> None:
    """Warn of an asset that lacked its last closes, when the new prices start too late to give those returns."""
    for place in np.flatnonzero(held.iloc[-1].isna()):
        name = held.columns[place]
        last, first = held[name].last_valid_index(), new[name].first_valid_index()
        if last is None or first is None or first <= last:
            continue
        lacking = held.index[(held.index > last) & (held.index < first) & was_open[:, place]]
        if len(lacking) and new.index[0] > lacking[0]:
            warn(
                f"'{name}' has no return on {day_label(lacking[0])}, in the fit or in the new prices. If it "
                f"traded then, give prices from {day_label(last)} on."
            )


def check_first_closes(held: pd.DataFrame, new: pd.DataFrame, then: pd.Series, now: pd.Series) -> None:
    """Warn of new prices that start with the last day held, at another close. No return shows that revision."""
    starts_there = columns_for(new, held.columns, "The new returns").reindex(held.index[-1:]).iloc[0].isna()
    differs = (now - then).abs() > _ROUNDING * held.std() * then.abs()
    for name in held.columns[starts_there & differs]:
        warn(
            f"The new prices of '{name}' start on {day_label(held.index[-1])} at {now[name]:g}, and the fit closed "
            f"that day at {then[name]:g}. If the close was revised, its return is lost: start them a day earlier."
        )


def _listed(is_chosen: pd.Series) -> str:
    days = [day_label(day) for day in is_chosen.index[is_chosen]]
    return ", ".join(days[:3]) + (f" and {len(days) - 3} later days" if len(days) > 3 else "")
