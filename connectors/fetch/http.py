"""The one HTTP helper: time-outs, pacing, bounded retries, the cache, and keeping a key out of sight."""

import hashlib
import logging
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote_plus, urljoin, urlsplit

import requests
import urllib3

from connectors.base import limits
from connectors.base.cache import cache_dir, store
from connectors.base.errors import InputError, warn
from connectors.fetch.options import FetchOptions
from connectors.fetch.public import PrivateAddress, PublicOnly

Parsed = TypeVar("Parsed")
Parser = Callable[[bytes], Parsed]  # raises InputError for a reply that is not the data

AGENT = "softinfo"
_MAY_PASS = {403, 408, 425, 429, 500, 502, 503, 504}  # the Times sends stray 403s
_LONGEST_WAIT = 90.0


class FetchError(InputError):
    """A download that failed."""

    def __init__(
        self, message: str, status: int | None = None, may_pass: bool = True, wait: float = 0.0
    ) -> None:
        super().__init__(message)
        self.status, self.may_pass, self.wait = status, may_pass, wait


class Reply(NamedTuple):
    content: bytes
    url: str  # after any redirects
    headers: Mapping[str, str]
    is_unchanged: bool  # since the copy that the request named; there is then no content

    @property
    def charset(self) -> str | None:
        found = re.search(
            r"""charset\s*=\s*["']?([\w-]+)""", self.headers.get("Content-Type", ""), re.IGNORECASE
        )
        return found[1] if found else None


class Cached(NamedTuple):
    content: bytes
    fetched: float  # seconds since 1970


class CacheEntry:
    """The last good reply for one thing. The file's time is when it was fetched."""

    def __init__(self, service: str, identity: str) -> None:
        self._path = cache_dir(service) / hashlib.sha256(identity.encode()).hexdigest()[:24]

    def read(self) -> Cached | None:
        try:
            return Cached(self._path.read_bytes(), self._path.stat().st_mtime)
        except OSError:
            return None

    def write(self, content: bytes) -> None:
        if not store(self._path, content):
            warn(f"Cannot write to the cache in {self._path.parent}. Set SOFTINFO_CACHE to another folder.")


def through_cache(
    title: str,
    entry: CacheEntry,
    download: Callable[[], tuple[bytes, Parsed]],
    parse: Parser[Parsed],
    is_fresh: Callable[[float], bool],
    options: FetchOptions,
) -> Parsed:
    """The fresh cached copy, or else a download, or else the old copy with a warning."""
    cached = entry.read()

    def from_cache() -> Parsed | None:
        try:
            return parse(cached.content) if cached else None
        except InputError:
            return None

    if cached and is_fresh(cached.fetched) and not options.refresh and (kept := from_cache()) is not None:
        return kept
    try:
        if options.offline:
            raise FetchError("--offline is set")
        content, parsed = download()
    except FetchError as error:
        kept = from_cache()
        if cached is None or kept is None or error.status == 401:
            raise FetchError(f"Cannot download {title}: {error}.", error.status) from None
        warn(f"Cannot download {title}: {error}. Using the cached copy, which is {_age(cached.fetched)} old.")
        return kept
    entry.write(content)
    return parsed


def _age(fetched: float) -> str:
    minutes = max(time.time() - fetched, 0) / 60
    if minutes < 120:
        return f"{minutes:.0f} minutes"
    return f"{minutes / 60:.0f} hours" if minutes < 48 * 60 else f"{minutes / 1440:.0f} days"


class Client:
    def __init__(
        self,
        options: FetchOptions,
        pause: float = 1.0,
        secret: str = "",
        public_only: bool = False,
        ending: bytes = b"",  # of a whole reply, for a server that does not state its length
        permit: Callable[[str], float] | None = None,  # refuses an address, or gives the pause that it needs
    ) -> None:
        self._permit = permit
        self._options, self._secret, self._ending = options, secret, ending
        self._pause = pause if options.pause is None else options.pause
        self._last: dict[str, float] = {}  # when each host was last asked
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"{AGENT} (news research tool)"
        self._session.max_redirects = 8
        self._session.hooks["response"].append(self._on_redirect)
        if public_only:
            self._session.mount("http://", PublicOnly())
            self._session.mount("https://", PublicOnly())

    def get(
        self, url: str, parse: Parser[Parsed], params: dict[str, str] | None = None
    ) -> tuple[bytes, Parsed]:
        """The reply's content and what `parse` makes of it."""
        return self.fetch(url, lambda reply: (reply.content, parse(reply.content)), params)

    def fetch(
        self,
        url: str,
        parse: Callable[[Reply], Parsed],
        params: dict[str, str] | None = None,
        conditions: dict[str, str] | None = None,  # headers such as If-None-Match
        may_be_empty: bool = False,
    ) -> Parsed:
        try:
            parts = urlsplit(url)
        except ValueError:
            parts = None
        if parts is None or parts.scheme not in ("http", "https") or not parts.hostname:
            raise FetchError(
                self._hidden(f"{url.partition('?')[0][:200]!r} is not an HTTP or HTTPS address"),
                may_pass=False,
            )

        def attempt() -> Parsed:
            reply = self._request(url, params, conditions or {})
            if not (reply.content.strip() or reply.is_unchanged or may_be_empty):
                raise FetchError(f"{parts.hostname} sent an empty reply")
            try:
                return parse(reply)
            except FetchError:
                raise
            except InputError as error:
                raise FetchError(
                    f"{parts.hostname} sent something else than the data ({str(error).rstrip('.')})"
                ) from None

        return self.retrying(parts.netloc, attempt, self._permit(url) if self._permit else 0.0)

    def retrying(self, host: str, attempt: Callable[[], Parsed], least_pause: float = 0.0) -> Parsed:
        pause = max(self._pause, min(least_pause, _LONGEST_WAIT))
        tries, wait = 0, pause
        while True:
            time.sleep(max(self._last.get(host, -1e9) + wait - time.monotonic(), 0))
            try:
                with self._hiding_from_logs():
                    return attempt()
            except FetchError as error:
                failure = FetchError(self._hidden(str(error)), error.status, error.may_pass, error.wait)
                wait = max(min(max(pause * 2**tries, error.wait), _LONGEST_WAIT), pause)
            finally:
                self._last[host] = time.monotonic()
            tries += 1
            if tries > self._options.retries or not failure.may_pass:
                raise failure  # outside the handler, so that no chained exception holds the key

    def _on_redirect(self, reply: requests.Response, **details: Any) -> None:
        if reply.is_redirect:
            reply.close()  # requests would read its body whole, with no limit on its size or time
            if self._permit:
                self._permit(urljoin(reply.url, reply.headers["Location"]))

    def _request(self, url: str, params: dict[str, str] | None, conditions: dict[str, str]) -> Reply:
        host, timeout = urlsplit(url).hostname, self._options.timeout
        deadline = time.monotonic() + 10 * timeout
        try:
            with self._session.get(
                url, params=params, headers=conditions, timeout=timeout, stream=True
            ) as reply:
                content = bytearray()
                while block := reply.raw.read1(2**16, decode_content=True):
                    content += block
                    if len(content) > limits.DOCUMENT_BYTES:
                        raise FetchError(
                            f"{host} sent over the limit of {limits.DOCUMENT_BYTES >> 20} MB", may_pass=False
                        )
                    if time.monotonic() > deadline:
                        raise requests.Timeout
        except FetchError:
            raise
        except PrivateAddress as error:
            raise FetchError(
                f"{error} is a private address, which needs --allow-private", may_pass=False
            ) from None
        except (requests.Timeout, urllib3.exceptions.ReadTimeoutError):
            raise FetchError(f"{host} timed out; try later, or raise --timeout") from None
        except urllib3.exceptions.ProtocolError:
            raise FetchError(f"the reply from {host} was cut off") from None
        except (ValueError, requests.TooManyRedirects):
            raise FetchError(f"{host} leads to no HTTP or HTTPS page", may_pass=False) from None
        except (OSError, urllib3.exceptions.HTTPError) as error:
            raise FetchError(f"no connection to {host} ({type(error).__name__}); check the network") from None
        is_unchanged = reply.status_code == 304 and bool(conditions)
        if reply.status_code != 200 and not is_unchanged:
            raise self._refusal(reply, bytes(content))
        is_framed = "Content-Length" in reply.headers or reply.raw.chunked
        if content and not is_framed and not content.endswith(self._ending):
            raise FetchError(f"the reply from {host} was cut off")
        return Reply(bytes(content), reply.url, reply.headers, is_unchanged)

    def _refusal(self, reply: requests.Response, content: bytes) -> FetchError:
        status, asked = reply.status_code, reply.headers.get("Retry-After", "")
        said = self._hidden(content.decode(errors="replace")).partition('"faultstring"')[2].split('"')[1:2]
        reason = (
            f": {said[0][:100]}"
            if said
            else "; its rate limit is reached, so try later"
            if status == 429
            else ""
        )
        message = f"{urlsplit(reply.url).hostname} answered {status}{reason}"
        return FetchError(message, status, status in _MAY_PASS, float(asked) if asked.isdecimal() else 0.0)

    def _hidden(self, text: str) -> str:
        return (
            text.replace(self._secret, "***").replace(quote_plus(self._secret), "***")
            if self._secret
            else text
        )

    @contextmanager
    def _hiding_from_logs(self) -> Iterator[None]:
        """urllib3 logs each address that it asks for, and the key travels in the address."""

        def hide(record: Any) -> bool:
            record.msg, record.args = self._hidden(record.getMessage()), ()
            return True

        names = ("connectionpool", "connection", "poolmanager", "response", "util.retry")
        loggers = [logging.getLogger(f"urllib3.{name}") for name in names] if self._secret else []
        for logger in loggers:
            logger.addFilter(hide)
        try:
            yield
        finally:
            for logger in loggers:
                logger.removeFilter(hide)
