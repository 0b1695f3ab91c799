"""Regime indicators: the protocol, the paper's four types, and how one is found by name."""

from importlib import metadata
from typing import Any, NamedTuple, Protocol, runtime_checkable

from numpy.typing import NDArray

from connectors.base.errors import InputError, suggest
from softinfo.plugins import import_object

SIGNALS = ("hard", "soft")
Fired = tuple[NDArray[Any], NDArray[Any]]


class Signal(NamedTuple):
    """A signal, already lagged, with its thresholds in its own units."""

    value: NDArray[Any]  # days x assets
    lower: NDArray[Any]  # assets
    upper: NDArray[Any]


@runtime_checkable
class RegimeIndicator(Protocol):
    """Says which signals it reads, and where each asset's two rules fire.

    `rules` returns two boolean days x assets arrays: to state 1, and to state 0. It judges each
    day by that day's row. A signal that is not in `signals` is passed as None.
    """

    @property
    def signals(self) -> tuple[str, ...]: ...

    def rules(self, hard: Any, soft: Any) -> Fired: ...


class TypeI:
    """The hard signal alone."""

    signals = ("hard",)

    def rules(self, hard: Signal, soft: None) -> Fired:
        return hard.value < hard.lower, hard.value > hard.upper


class TypeII:
    """The hard signal, unless the soft one contradicts it."""

    signals = ("hard", "soft")

    def rules(self, hard: Signal, soft: Signal) -> Fired:
        to_one = (hard.value < hard.lower) & (soft.value < soft.upper)
        to_zero = (hard.value > hard.upper) & (soft.value > soft.lower)
        return to_one, to_zero


class TypeIII:
    """Either signal, unless the other contradicts it."""

    signals = ("hard", "soft")

    def rules(self, hard: Signal, soft: Signal) -> Fired:
        h, s = hard.value, soft.value
        to_one = ((h <= hard.lower) & (s <= soft.upper)) | ((h <= hard.upper) & (s <= soft.lower))
        to_zero = ((h > hard.upper) & (s > soft.lower)) | ((h > hard.lower) & (s > soft.upper))
        return to_one, to_zero


class TypeIV:
    """The soft signal alone."""

    signals = ("soft",)

    def rules(self, hard: None, soft: Signal) -> Fired:
        return soft.value <= soft.lower, soft.value > soft.upper


BUILT_IN: dict[str, type] = {"I": TypeI, "II": TypeII, "III": TypeIII, "IV": TypeIV}


def find_indicator(choice: object) -> RegimeIndicator | None:
    """The indicator for an object, a class, `module:Name` or a registered name; None for no regime."""
    if choice is None or (isinstance(choice, str) and choice.lower() == "none"):
        return None
    found = _load(choice) if isinstance(choice, str) else choice
    if not callable(getattr(found, "rules", None)):
        raise InputError(f"{choice!r} is not a regime indicator: it needs a method rules(hard, soft).")
    try:
        indicator: Any = found() if isinstance(found, type) else found
    except TypeError as error:
        raise InputError(f"The indicator {choice!r} needs arguments ({error}). Pass an object.") from None
    signals = getattr(indicator, "signals", None)
    if not isinstance(signals, tuple | list | set | frozenset) or not signals or set(signals) - set(SIGNALS):
        raise InputError(
            f"The indicator {choice!r} has signals = {signals!r}. Set it to ('hard',), ('soft',) or both."
        )
    return indicator


def indicator_name(choice: object) -> str:
    """A name by which `find_indicator` can look for the same indicator later."""
    if choice is None or isinstance(choice, str):
        name = choice or "none"
        return {"NONE": "none", **{key: key for key in BUILT_IN}}.get(name.upper(), name)
    kind = choice if isinstance(choice, type) else type(choice)
    names = {built_in: name for name, built_in in BUILT_IN.items()}
    return names.get(kind, f"{kind.__module__}:{kind.__qualname__}")


def _load(name: str) -> object:
    if name.upper() in BUILT_IN:
        return BUILT_IN[name.upper()]
    if ":" in name:
        return import_object(name)
    registered = metadata.entry_points(group="softinfo.regimes")
    if name in registered.names:
        return registered[name].load()
    known = ["none", *sorted({*BUILT_IN, *registered.names})]
    raise InputError(f"Unknown regime '{name}'. {suggest(name, known)} Your own is given as module:Name.")
