"""Sizes past which input is refused. Each is far above real use; docs/files.md states them."""

ARTICLE_CHARACTERS = 5_000_000
MARKUP_CHARACTERS = 20_000_000  # of one article or paragraph in HTML or XML, with its tags
JSON_DEPTH = 100
XML_DEPTH = 256  # the parser's own
DOCUMENT_BYTES = 256 * 2**20  # of what must be held whole: a feed, a page, one JSON value or line, a reply

# A compressed file may unpack to this size, or to this multiple of its own, whichever is more.
UNPACKED_BYTES = 64 * 2**20
UNPACKED_RATIO = 200
