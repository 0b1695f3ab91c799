"""A saved article page: its headline, its time of publication, and the paragraphs of the story."""

import re
import warnings
from collections import Counter
from typing import Any

from connectors.parsing.stamps import readings

_DATE_NAMES = (
    *("article:published_time", "article:published", "datepublished", "og:published_time"),
    *("parsely-pub-date", "pubdate", "publishdate", "publish-date", "dc.date.issued", "dc.date", "date"),
    *("datecreated", "ptime", "pdate"),
)
_FURNITURE = (
    "script",
    "style",
    "noscript",
    "nav",
    "aside",
    "footer",
    "header",
    "figure",
    "button",
    "template",
)
_NOT_STORY = re.compile(
    r"comment(?!ary)|feedback|survey|related|newsletter|promo|caption|byline|advert|visually-hidden",
    re.IGNORECASE,
)
_LINKED_DATE = re.compile(r'"datePublished"\s*:\s*"([^"]{8,40})"')
_ANCESTORS = 6


def page_record(text: str) -> dict[str, str]:
    from bs4 import BeautifulSoup

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # advice on choosing a parser
        soup = BeautifulSoup(text, "lxml")
    meta: dict[str, str] = {}
    for tag in soup.find_all("meta", content=True):
        for attribute in ("property", "name", "itemprop"):
            meta.setdefault(str(tag.get(attribute)).lower(), str(tag["content"]))
    dates = [meta.get(name, "") for name in _DATE_NAMES]
    dates[4:4] = _LINKED_DATE.findall(text)[:1]
    dates += [str(tag.get("datetime") or tag.get_text()) for tag in soup.find_all("time", limit=1)]
    title = soup.find("h1") or soup.find("title")
    return {
        "date": next((date for date in dates if readings(date)), ""),
        "headline": meta.get("og:title") or (title.get_text() if title else ""),
        "text": _story(soup) or meta.get("og:description") or meta.get("description", ""),
        "section": meta.get("article:section", ""),
        "url": meta.get("og:url", ""),
    }


def _story(soup: Any) -> str:
    """The paragraphs of the smallest element that holds most of the page's prose."""
    for tag in soup.find_all(_FURNITURE):
        tag.extract()
    prose: Counter[int] = Counter()
    paragraphs = []
    for paragraph in soup.find_all("p"):
        words = " ".join(paragraph.get_text().split())
        linked = sum(len(link.get_text()) for link in paragraph.find_all("a"))
        around = [paragraph, *paragraph.find_parents(limit=_ANCESTORS)]
        is_aside = any(_NOT_STORY.search(" ".join(tag.get("class") or ())) for tag in around[:3])
        if words and linked < 0.7 * len(words) and not is_aside and words != "Advertisement":
            holders = [id(tag) for tag in around[1:]]
            paragraphs.append((words, holders))
            prose.update(dict.fromkeys(holders, len(words)))
    if not paragraphs:
        return ""
    enough = 0.85 * max(prose.values())
    holder = min((place for place, size in prose.items() if size >= enough), key=prose.__getitem__)
    return "\n\n".join(words for words, holders in paragraphs if holder in holders)
