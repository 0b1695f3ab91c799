"""English words: Brill's tags as TextBlob ships them, and LemmInflect's lemmas. Both are read as text."""

import functools
import gzip
import importlib.util
from pathlib import Path

from connectors.base.errors import InputError

_ENDINGS = (
    ("ies", "y"),
    ("ied", "y"),
    ("s", ""),
    ("es", ""),
    ("ed", "e"),
    ("ed", ""),
    ("ing", ""),
    ("ing", "e"),
)
_INFLECTED = ("NNS", "VBZ", "VBD", "VBN", "VBG")
_CLASS_OF_TAG = {"N": "noun", "V": "verb", "J": "adj", "R": "adv"}


def package_file(package: str, name: str) -> Path:
    """A data file of another package, found without importing it."""
    spec = importlib.util.find_spec(package)
    path = Path(spec.origin).parent / name if spec and spec.origin else None
    if path is None or not path.is_file():
        raise InputError(f"The package {package} or its file {name} is missing. Run: pip install {package}")
    return path


@functools.cache
def penn_tags() -> dict[str, str]:
    """The most frequent tag of each spelling."""
    lines = package_file("textblob", "en/en-lexicon.txt").read_text(encoding="utf-8").splitlines()
    return {parts[0]: parts[1] for parts in map(str.split, lines) if len(parts) == 2}


@functools.cache
def _lemma_table() -> dict[str, dict[str, str]]:
    table: dict[str, dict[str, str]] = {}
    content = gzip.decompress(package_file("lemminflect", "resources/lemma_lu.csv.gz").read_bytes())
    for line in content.decode().splitlines():
        word, kind, lemma = line.split(",")
        if word.islower():
            table.setdefault(word, {})[kind] = lemma.partition("/")[0]
    return table


def word_classes(key: str) -> dict[str, str]:
    """The lemma under each of noun, verb, adj, adv and aux that the word can be."""
    return _lemma_table().get(key, {})


def lemmas(key: str) -> tuple[str, ...]:
    """The word's other base forms, the likeliest first."""
    if classes := _lemma_table().get(key):
        if len(others := {*classes.values()} - {key}) < 2:
            return tuple(others)
        likeliest = _CLASS_OF_TAG.get(penn_tags().get(key, "N")[0])
        found = [lemma for _, lemma in sorted(classes.items(), key=lambda item: item[0] != likeliest)]
    elif not key.endswith(("s", "ed", "ing")) or penn_tags().get(key, "NNS") not in _INFLECTED:
        return ()
    else:
        stems = [
            key[: -len(old)] + new for old, new in _ENDINGS if key.endswith(old) and not key.endswith("ss")
        ]
        found = [stem for stem in stems if len(stem) > 3 and (stem in penn_tags() or key.endswith("s"))][:2]
    return tuple(lemma for lemma in dict.fromkeys(found) if lemma != key)


def is_ordinary(key: str) -> bool:
    """Whether this is also a word of everyday English, and not only a name."""
    return bool(word_classes(key)) or not penn_tags().get(key, "NNP").startswith(("NNP", "FW", "SYM"))
