"""Sizes past which input is refused. Each is far above real use; docs/files.md states them."""

ARTICLE_CHARACTERS = 5_000_000
JSON_DEPTH = 100
DOCUMENT_BYTES = 256 * 2**20  # of what must be held whole: a feed, a page, one JSON value or line, a reply

# A compressed file may unpack to this size, or to this multiple of its own, whichever is more.
UNPACKED_BYTES = 64 * 2**20
UNPACKED_RATIO = 200
