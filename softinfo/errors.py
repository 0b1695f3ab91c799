"""The error and the warning that every part of softinfo raises."""

from connectors.base.errors import DataWarning, InputError

__all__ = ["DataWarning", "InputError"]
