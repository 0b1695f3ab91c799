"""What is held of each asset: weights, or money."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

import connectors
from connectors.base.errors import InputError, suggest
from connectors.parsing.tickers import plain_ticker
from shmbs_model.base.compiled import Array

Weights: TypeAlias = Mapping[str, float] | Sequence[float] | pd.Series
PORTFOLIO = "portfolio"
_MOST_NAMED = 10


def positions(assets: pd.Index, weights: Weights | None, holdings: Any) -> Array | None:
    """One number for each asset, or None when there is no portfolio."""
    if weights is None and holdings is None:
        return None
    if weights is not None and holdings is not None:
        raise InputError("Give --weights or --holdings, not both.")
    if PORTFOLIO in assets:
        raise InputError(f"An asset is named '{PORTFOLIO}', which is the name of the portfolio. Rename it.")
    if holdings is not None:
        remedy = "Add the prices, or take the position out: the portfolio's risk would be wrong without it."
        return _by_name(connectors.read_holdings(holdings), assets, "holdings", remedy)
    given: Any = _by_name(weights, assets, "weights") if isinstance(weights, Mapping | pd.Series) else weights
    vector = np.asarray(given, dtype=float)
    if vector.shape != (len(assets),) or not np.isfinite(vector).all():
        raise InputError(f"Give one finite weight for each of {', '.join(assets)}, not {weights!r}.")
    return vector


def _by_name(given: Any, assets: pd.Index, role: str, remedy: str = "") -> Array:
    places = {asset.lower(): place for place, asset in enumerate(assets)}
    tickers = [plain_ticker(asset) for asset in assets]
    vector, unknown = np.zeros(len(assets)), []
    for name, amount in given.items():
        if str(name).lower() in places:
            vector[places[str(name).lower()]] += amount
        elif tickers.count(ticker := plain_ticker(str(name))) == 1:
            vector[tickers.index(ticker)] += amount
        elif amount or role == "weights":
            unknown.append(str(name))
    if unknown:
        named = ", ".join(f"'{name}'" for name in unknown[:_MOST_NAMED])
        more = f" and {len(unknown) - _MOST_NAMED} more" if len(unknown) > _MOST_NAMED else ""
        raise InputError(
            f"The {role} name {named}{more}, for which there are no prices. {suggest(unknown[0], assets)} "
            f"{remedy}".rstrip()
        )
    return vector
