"""Opens a saved fit of any model."""

import json
import os
from typing import Any

from connectors.base.errors import InputError
from shmbs_model.base.settings import SamplerSettings
from shmbs_model.har.fit import HarFit
from shmbs_model.news_garch.fit import NewsFit
from shmbs_model.regimes.rules import find_indicator
from shmbs_model.results import storage
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.structural.fit import Fit

_KINDS: dict[str, type[BaseFit]] = {fit.kind: fit for fit in (Fit, HarFit, NewsFit)}


def load_fit(path: str | os.PathLike[str], regime: Any = None) -> Any:
    """Open a saved fit. Give `regime` when its indicator is your own and cannot be found by name."""
    tree = storage.read_tree(path)
    try:
        history = storage.history_from_dataset(tree["observed_data"].to_dataset())
        sampling = SamplerSettings.from_mapping(json.loads(tree.attrs["sampler"]))
        fit = _KINDS[tree.attrs["model"]]._restored(
            tree, history, json.loads(tree.attrs["settings"]), sampling
        )
        fit.versions = json.loads(tree.attrs["versions"])
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged or was edited ({error!r}). Fit the model again.") from None
    if regime is not None and isinstance(fit, Fit):
        fit._indicator = find_indicator(regime)
    return fit
