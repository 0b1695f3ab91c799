"""Loads and runs a classifier. Only this module imports PyTorch, and only when there is text to score."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from transformers import AutoModelForSequenceClassification, AutoTokenizer
from transformers.utils import logging

from connectors.base.errors import InputError
from softinfo.text.outside.score_cache import Kept

_BATCH_TOKENS = {"cpu": 2048, "cuda": 16384, "mps": 8192}
_USUAL_TOKENS = 512
_UNSTATED = 1_000_000  # a tokenizer that knows no limit gives a huge one
_CHARACTERS_PER_TOKEN = 100  # far above any real text; spares the tokenizer a whole book


class Network:
    def __init__(self, source: str, signs: list[float], name: str) -> None:
        self._name, self._device = name, best_device()
        try:
            with _quiet():
                # A model's files could otherwise name code to run: a class, a pickle or an attention kernel.
                self._model, loading = AutoModelForSequenceClassification.from_pretrained(
                    source,
                    trust_remote_code=False,
                    weights_only=True,
                    attn_implementation="eager",
                    output_loading_info=True,
                )
                self._tokenizer = AutoTokenizer.from_pretrained(source, trust_remote_code=False)
        except Exception as error:  # each format of weights has errors of its own
            cause = str(error).strip().partition("\n")[0]
            if "custom code" in cause or "Weights only" in cause:
                cause = "it needs code of its own, and softinfo never runs a model's code"
            raise InputError(
                f"Cannot load {name}: {cause.rstrip('.')}. Choose a text classifier that Transformers "
                "supports, such as hf:ProsusAI/finbert. On a cluster, every worker must be able to reach it."
            ) from None
        if loading["missing_keys"]:
            raise InputError(
                f"{name} is not a trained classifier: it has no weights for {min(loading['missing_keys'])}. "
                "Choose one that was trained for sentiment, such as hf:ProsusAI/finbert."
            )
        if len(self._tokenizer) <= len(self._tokenizer.all_special_ids):
            raise InputError(f"{name} has no tokenizer. Save the model's tokenizer into the same folder.")
        self._model.float().to(self._device).eval()
        self._signs = torch.tensor(signs, dtype=torch.float64)
        self._most = self._most_tokens()

    def batches(self, sentences: list[str]) -> Iterator[dict[str, Kept]]:
        """The scores, a batch at a time. A batch's sentences have one length, so that nothing is padded."""
        starts = [sentence[: _CHARACTERS_PER_TOKEN * self._most] for sentence in sentences]
        by_length: dict[int, list[int]] = {}
        for place, tokens in enumerate(self._encoded(starts, self._most + 1)["input_ids"]):
            by_length.setdefault(len(tokens), []).append(place)
        for length, places in sorted(by_length.items()):
            size = max(_BATCH_TOKENS[self._device] // max(length, 1), 1)
            for first in range(0, len(places), size):
                batch = places[first : first + size]
                scores = self._scores([starts[place] for place in batch])
                yield {
                    sentences[place]: (score, length > self._most or starts[place] != sentences[place])
                    for place, score in zip(batch, scores, strict=True)
                }

    def _encoded(self, sentences: list[str], most: int) -> dict[str, list[list[int]]]:
        return dict(self._tokenizer(sentences, truncation=True, max_length=most))

    def _scores(self, sentences: list[str]) -> list[float]:
        encoded = self._encoded(sentences, self._most)
        inputs = {name: torch.tensor(rows, device=self._device) for name, rows in encoded.items()}
        try:
            with torch.inference_mode():
                logits = self._model(**inputs).logits.cpu().double()
        except (RuntimeError, ValueError, IndexError, TypeError) as error:
            raise InputError(f"{self._name} failed with {error!r:.300}. Choose another model.") from None
        is_each_apart = self._model.config.problem_type == "multi_label_classification"
        scores: list[float] = (
            (logits.sigmoid() if is_each_apart else logits.softmax(-1)) @ self._signs
        ).tolist()
        if not all(map(math.isfinite, scores)):
            raise InputError(f"{self._name} gives scores that are not numbers. Choose another model.")
        return scores

    def _most_tokens(self) -> int:
        positions = getattr(self._model.config, "max_position_embeddings", None) or 0
        if (stated := self._tokenizer.model_max_length) < _UNSTATED:
            return int(min(stated, positions) if positions > 0 else stated)
        return int(positions) - 2 if positions > 2 else _USUAL_TOKENS  # RoBERTa's first two are reserved


def best_device() -> str:
    return "cuda" if torch.cuda.is_available() else "mps" if torch.backends.mps.is_available() else "cpu"


@contextmanager
def _quiet() -> Iterator[None]:
    """What matters in the report of loading is raised as an error of ours."""
    level, has_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    if not sys.stderr.isatty():
        logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(level)
        if has_bars:
            logging.enable_progress_bar()
