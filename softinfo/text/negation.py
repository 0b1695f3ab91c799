"""The words that negate."""

from collections.abc import Sequence

from softinfo.text.words import split_chunk

_NEGATIONS = frozenset(
    "not no never cannot neither nor none nobody nothing nowhere without "
    "isnt arent wasnt werent dont doesnt didnt hasnt havent hadnt cant couldnt shouldnt wouldnt aint".split()
)


def is_negation(key: str) -> bool:
    return key in _NEGATIONS or key.endswith("n't")


def negates(chunks: Sequence[str], place: int) -> bool:
    """False for the negations of "not only" and "No. 1"."""
    word = chunks[place].lstrip("\"'“‘([").lower()
    following = split_chunk(chunks[place + 1])[1].lower() if place + 1 < len(chunks) else ""
    if word == "not":
        return following != "only"
    return not (following[:1].isdigit() and (word == "no." or (word == "no" and following == "1")))
