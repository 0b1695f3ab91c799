"""How problems with a user's input are reported."""

import difflib
import warnings
from collections.abc import Iterable
from contextvars import ContextVar

# Where this thread's warnings go instead of being shown; see `collecting`.
COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy."""


class DataWarning(UserWarning):
    """Input or a result that can be used, but that the user should know about."""


def warn(message: str) -> None:
    if (collected := COLLECTED.get()) is None:
        warnings.warn(message, DataWarning, stacklevel=3)
    else:
        collected.append(message)


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them all when none is near."""
    by_lower = {choice.lower(): choice for choice in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}."
