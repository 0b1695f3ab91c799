"""A Hugging Face text classifier as a scorer: the chance of its good labels, less that of its bad ones."""

import importlib.util
import json
import re
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from connectors.base.errors import InputError
from softinfo.text.outside.score_cache import ScoreCache

if TYPE_CHECKING:
    from softinfo.text.outside.network import Network

PREFIX = "hf:"
_HUB_NAME = re.compile(r"(?:\w[\w.-]*/)?\w[\w.-]*")
_SIGNS = {
    **dict.fromkeys(("positive", "pos", "bullish"), 1.0),
    **dict.fromkeys(("negative", "neg", "bearish"), -1.0),
    **dict.fromkeys(("neutral", "neu", "mixed"), 0.0),
}
_DEGREES = {"": 1.0, "very": 1.0, "strongly": 1.0, "somewhat": 0.5, "slightly": 0.5, "mildly": 0.5}
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker's threads share the model, and its tokenizer forbids that


class Classifier:
    """The weights are loaded only when a sentence is not in the cache."""

    is_shared = True

    def __init__(self, model: str) -> None:
        if not all(map(importlib.util.find_spec, ("torch", "transformers"))):
            raise InputError(
                f"--method {PREFIX}{model} needs PyTorch and Transformers. Install softinfo with its "
                "'transformers' extra. In its folder, run: pip install '.[transformers]'"
            )
        folder = Path(model).expanduser()
        is_folder = bool(model) and folder.is_dir()
        self._source = str(folder.resolve()) if is_folder else model
        self.name = PREFIX + model
        config = folder / "config.json" if is_folder else _downloaded_config(model)
        self._signs = label_signs(_labels(config, self.name), self.name)
        # A snapshot's folder is named after its commit.
        version = _state_of(folder) if is_folder else config.parent.name
        self._version = json.dumps([self._source, version, self._signs])
        self._network: Network | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_network": None}

    def scores(self, sentences: list[str], advance: Callable[[int], None]) -> tuple[list[float], list[str]]:
        cache = ScoreCache(self._version)
        found = cache.find(sentences)
        advance(len(found))
        if new := [sentence for sentence in sentences if sentence not in found]:
            with _ONE_AT_A_TIME:
                for batch in self._loaded().batches(new):
                    cache.keep(batch)  # so that a run that is stopped loses little
                    found |= batch
                    advance(len(batch))
        notes = [cache.fault] if cache.fault else []
        if any(is_cut for _, is_cut in found.values()):
            notes.append(
                f"Some sentences are too long for {self.name}, and were cut: only their start was scored. "
                "Check that the text has its full stops."
            )
        return [found[sentence][0] for sentence in sentences], notes

    def _loaded(self) -> "Network":
        if self._network is None:
            from softinfo.text.outside.network import Network

            self._network = Network(self._source, self._signs, self.name)
        return self._network


def label_signs(labels: list[str], name: str) -> list[float]:
    """What each label counts for. Models order their labels as they like, so only the names are trusted."""
    signs = []
    for label in labels:
        *degree, word = re.findall(r"[^\W_]+", label.lower()) or [""]
        if word in _SIGNS and " ".join(degree) in _DEGREES:
            signs.append(_SIGNS[word] * _DEGREES[" ".join(degree)])
    if len(signs) < len(labels) or not (signs and min(signs) < 0 < max(signs)):
        found = f"Its labels are {', '.join(labels[:8])}" if labels else "It names no labels"
        raise InputError(
            f"Cannot tell which labels of {name} are good and bad news. {found}. Choose a sentiment model, "
            "such as hf:ProsusAI/finbert; or save this one to a folder, and name its labels positive, "
            "negative and neutral under id2label in config.json."
        )
    return signs


def _labels(config: Path, name: str) -> list[str]:
    try:
        by_number = json.loads(config.read_bytes()).get("id2label") or {}
        return [str(by_number[str(number)]) for number in range(len(by_number))]
    except (OSError, ValueError, KeyError, AttributeError, TypeError) as error:
        raise InputError(
            f"{name} is not a saved model: its config.json cannot be read ({error}). Give the folder that "
            "save_pretrained wrote."
        ) from None


def _downloaded_config(model: str) -> Path:
    remedy = "Give hf:OWNER/MODEL, such as hf:ProsusAI/finbert, or hf:FOLDER for a model that you have saved."
    if not _HUB_NAME.fullmatch(model):
        raise InputError(f"'{model}' is neither a folder nor the name of a Hugging Face model. {remedy}")
    from huggingface_hub import hf_hub_download

    try:
        return Path(hf_hub_download(model, "config.json"))
    except Exception as error:  # its errors have no common base, and change with its HTTP client
        raise InputError(
            f"There is no folder '{model}', and Hugging Face gave no such model ({type(error).__name__}). "
            f"Check the name and the connection. {remedy}"
        ) from None


def _state_of(folder: Path) -> list[tuple[str, int, int]]:
    """This changes when the model is trained again."""
    files = {path.name: path.stat() for path in sorted(folder.iterdir()) if path.is_file()}
    return [(name, state.st_size, state.st_mtime_ns) for name, state in files.items()]
