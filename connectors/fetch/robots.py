"""Asks a site's robots.txt before any of its pages is fetched."""

from typing import Any
from urllib.parse import urlsplit

from connectors.fetch.http import AGENT, Client, FetchError


class Robots:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._rules: dict[str, Any] = {}  # by site; or the reason why they could not be had

    def permit(self, url: str) -> float:
        """The seconds that the site asks for between requests. Raises for a page that must not be fetched."""
        parts = urlsplit(url)
        site = f"{parts.scheme}://{parts.netloc}"
        if site not in self._rules:
            self._rules[site] = self._download(site)
        rules = self._rules[site]
        if isinstance(rules, str):
            raise FetchError(rules, may_pass=False)
        if not rules.can_fetch(url, AGENT):
            raise FetchError(f"the robots.txt of {parts.hostname} forbids the page", may_pass=False)
        return rules.crawl_delay(AGENT) or 0.0

    def _download(self, site: str) -> Any:
        """As the standard has it, a site with no such file allows all, and one that fails allows nothing."""
        from protego import Protego

        try:
            content = self._client.fetch(f"{site}/robots.txt", lambda reply: reply.content, may_be_empty=True)
        except FetchError as error:
            if error.status is None or error.status == 429 or error.status >= 500:
                return f"its robots.txt cannot be read: {error}"
            content = b""
        return Protego.parse(content[: 2**19].decode("utf-8-sig", "replace"))
