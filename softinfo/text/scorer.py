"""Steps 1 to 3 for whole articles, in a form that can be sent to other processes and machines."""

import datetime
import functools
import gc
import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import cloudpickle

from softinfo.parallel import send_by_value
from softinfo.settings import ScoreSettings
from softinfo.text.assets import Entity, asset_names, load_assets
from softinfo.text.finance.method import FinanceMethod
from softinfo.text.lexicons import Polarities, read_lexicon, senticnet
from softinfo.text.paper import PaperMethod
from softinfo.text.relevance import AssetFinder
from softinfo.text.taggers import find_tagger, is_reference
from softinfo.text.types import ALL, Mention, Method

Story = tuple[datetime.date | None, str, tuple[str, ...]]  # its day, headline and texts
_CLOSING = " .!?…\"'”’"


# One kept sentence for one asset: its story's place in the batch, asset, sentence, score, words, negated.
Scored = tuple[int, str, str, float, int, bool]


@dataclass(frozen=True)
class Plan:
    """All that scoring needs, with the user's files already read, since workers may not see them."""

    entities: tuple[Entity, ...]
    method: str
    lexicon: Polarities | None
    overlay: Polarities
    tagger: Any

    @classmethod
    def of(cls, assets: Any, settings: ScoreSettings) -> "Plan":
        overlay = {name: value for path in settings.overlay for name, value in read_lexicon(path).items()}
        lexicon = None if settings.lexicon is None else read_lexicon(settings.lexicon)
        tagger = find_tagger(settings.tagger) if is_reference(settings.tagger) else settings.tagger
        send_by_value(tagger)
        return cls(load_assets(assets), settings.method, lexicon, overlay, tagger)

    @property
    def assets(self) -> list[str]:
        return asset_names(self.entities) or [ALL]

    def packed(self) -> bytes:
        return bytes(cloudpickle.dumps(self))


class Scorer:
    def __init__(self, plan: Plan) -> None:
        self._tagger = find_tagger(plan.tagger)
        self._finder = AssetFinder(plan.entities) if plan.entities else None
        self.method: Method
        if plan.method == "finance":
            self.method = FinanceMethod(plan.lexicon, plan.overlay, self._tagger)
        else:
            base = senticnet() if plan.lexicon is None else plan.lexicon
            self.method = PaperMethod(base | plan.overlay if plan.overlay else base, self._tagger)

    def sentences(self, headline: str, texts: Sequence[str]) -> list[str]:
        """The headline is a sentence of its own. What one field repeats from another counts once."""
        sentences = [headline.replace("\n", " ")] if headline else []
        for text in texts:
            seen = {sentence.lower().rstrip(_CLOSING) for sentence in sentences}
            for paragraph in text.split("\n"):
                for sentence in self._tagger.split(paragraph):
                    if not seen or sentence.lower().rstrip(_CLOSING) not in seen:
                        sentences.append(sentence)
        return sentences

    def kept(self, story: Story) -> list[tuple[str, Sequence[Mention]]]:
        day, headline, texts = story
        if self._finder is None:
            return [(sentence, ()) for sentence in self.sentences(headline, texts)]
        if not self._finder.may_concern("\n".join((headline, *texts))):
            return []
        sentences = self.sentences(headline, texts)
        pairs = zip(sentences, self._finder.mentions(sentences, day), strict=True)
        return [(sentence, mentions) for sentence, mentions in pairs if mentions]

    def score(self, stories: Sequence[Story], with_text: bool) -> list[Scored]:
        return [
            (number, asset, sentence if with_text else "", score, words, negated)
            for number, story in enumerate(stories)
            for sentence, mentions in self.kept(story)
            for asset, (score, words, negated) in self.method.score(sentence, mentions).items()
            if words
        ]


@functools.lru_cache(maxsize=2)
def scorer_for(packed: bytes) -> Scorer:
    """Each process builds a plan's scorer once. The bytes are the program's own, never a file's."""
    return Scorer(pickle.loads(packed))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Scoring makes no cycles, and the garbage collector's walks over the lexicon are slow."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def score_stories(packed: bytes, with_text: bool, stories: Sequence[Story]) -> list[Scored]:
    with collector_paused():
        return scorer_for(packed).score(stories, with_text)
