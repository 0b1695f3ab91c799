"""A model's scores of sentences, kept between runs. It holds digests, and none of the text."""

import hashlib
import itertools
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager

from connectors.base.cache import cache_dir

Kept = tuple[float, bool]  # a score, and whether its sentence was cut
_PER_QUERY = 500
_WAIT_SECONDS = 30  # for another process that is writing


class ScoreCache:
    """Work goes on without it when it cannot be used. `fault` then says why."""

    def __init__(self, model: str) -> None:
        self._path = cache_dir("scores") / f"{_digest(model).hex()}.sqlite"
        self.fault = ""

    def find(self, sentences: Sequence[str]) -> dict[str, Kept]:
        by_digest = {_digest(sentence): sentence for sentence in sentences}
        found, digests = {}, iter(by_digest)
        with self._opened() as database:
            while database and (some := list(itertools.islice(digests, _PER_QUERY))):
                query = f"SELECT digest, score, cut FROM scores WHERE digest IN ({','.join('?' * len(some))})"
                for digest, score, cut in database.execute(query, some):
                    found[by_digest[digest]] = score, bool(cut)
        return found

    def keep(self, scores: Mapping[str, Kept]) -> None:
        with self._opened() as database:
            if database:
                rows = [(_digest(sentence), *kept) for sentence, kept in scores.items()]
                database.executemany("INSERT OR REPLACE INTO scores VALUES (?, ?, ?)", rows)

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection | None]:
        is_open = False
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._path, _WAIT_SECONDS)) as database, database:
                database.execute(
                    "CREATE TABLE IF NOT EXISTS scores (digest BLOB PRIMARY KEY, score REAL, cut INTEGER) "
                    "WITHOUT ROWID"
                )
                is_open = True
                yield database
        except (OSError, sqlite3.Error) as error:
            self.fault = (
                f"Scores are not being kept for the next run: {self._path}: {error}. Delete that file, or "
                "set SOFTINFO_CACHE to a folder that can be written."
            )
            if not is_open:
                yield None


def _digest(text: str) -> bytes:
    return hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=16).digest()
