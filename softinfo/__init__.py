"""News to a daily score, and scores and EPU to the index D."""

import lazy_loader

# The public names are in __init__.pyi. They load on first use, so that the command line starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
