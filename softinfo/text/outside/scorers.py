"""The protocol of a user's scorer, how a scorer is found by name, and the checks on what it returns."""

import math
from collections.abc import Callable, Iterable
from importlib import metadata
from typing import Any, Protocol, runtime_checkable

from connectors.base.errors import InputError, suggest
from connectors.base.report import shown
from softinfo.parallel import send_by_value
from softinfo.plugins import import_object
from softinfo.settings import METHODS
from softinfo.text.outside.classifier import PREFIX, Classifier

Advance = Callable[[int], None]


@runtime_checkable
class Scorer(Protocol):
    def score(self, sentences: list[str]) -> Iterable[float]:
        """One finite number for each sentence, above 0 for good news."""


class Outside(Protocol):
    """A scorer as a pass over the news uses it."""

    name: str  # as the index records it
    is_shared: bool  # one copy serves this machine, in the calling process

    def scores(self, sentences: list[str], advance: Advance) -> tuple[list[float], list[str]]:
        """A score for each sentence, and any warnings."""


class OwnScorer:
    """A class is built once in each process that needs it. An object is used as it is."""

    def __init__(self, given: Any, name: str) -> None:
        if not callable(getattr(given, "score", None)):
            raise InputError(f"{name} is not a scorer: it needs the method score(sentences).")
        send_by_value(given)
        self.name, self.is_shared = name, not isinstance(given, type)
        self._given = given
        self._built: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_built": None}

    def scores(self, sentences: list[str], advance: Advance) -> tuple[list[float], list[str]]:
        try:
            if self._built is None:
                self._built = self._given if self.is_shared else self._given()
            returned = self._built.score(list(sentences))
            is_list = isinstance(returned, Iterable) and not isinstance(returned, str | dict)
            values = list(returned) if is_list else None
        except Exception as error:
            raise InputError(
                f"The scorer {self.name} failed with {error!r}. Mend it, or choose another --method."
            ) from error
        if values is None or len(values) != len(sentences):
            found = type(returned).__name__ if values is None else f"{len(values):,} value(s)"
            raise InputError(
                f"The scorer {self.name} returned {found} for {len(sentences):,} sentence(s). It must "
                "return a list with one number for each."
            )
        advance(len(sentences))
        return list(map(self._number, sentences, values)), []

    def _number(self, sentence: str, value: Any) -> float:
        try:
            if not isinstance(value, str) and math.isfinite(number := float(value)):
                return number
        except (TypeError, ValueError, OverflowError, RuntimeError):
            pass
        raise InputError(
            f"The scorer {self.name} returned {value!r:.50} for {shown(sentence)}. It must return a finite "
            "number for each sentence, and 0 where it has no view."
        )


def find_scorer(choice: Any) -> Outside:
    """From an object, a class, `module:Name`, `hf:MODEL` or a registered name."""
    if not isinstance(choice, str):
        kind = choice if hasattr(choice, "__qualname__") else type(choice)
        return OwnScorer(choice, f"{kind.__module__}:{kind.__qualname__}")
    if choice.startswith(PREFIX):
        return Classifier(choice.removeprefix(PREFIX))
    if ":" in choice:
        return OwnScorer(import_object(choice), choice)
    registered = metadata.entry_points(group="softinfo.scorers")
    if choice in registered.names:
        return OwnScorer(import_object(registered[choice].value), choice)
    raise InputError(
        f"Unknown method (--method) '{choice}'. {suggest(choice, [*METHODS, *sorted(registered.names)])} "
        "Your own scorer is given as module:Name, and a Hugging Face model as hf:OWNER/MODEL."
    )
