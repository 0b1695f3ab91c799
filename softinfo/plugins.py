"""Finds a user's own tagger, indicator or model."""

import importlib
import sys
from pathlib import Path

from connectors.base.errors import InputError


def import_object(reference: str) -> object:
    """What `module:Name` names. The module may be installed, or lie in the working folder."""
    module, _, name = reference.partition(":")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        return getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot load '{reference}': {error}. Give module:Name, with the module installed or in "
            "the working folder."
        ) from None
