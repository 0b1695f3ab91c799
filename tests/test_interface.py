"""What was released keeps working. Run this file to add today's names to the list."""

import importlib
import inspect
import json
from pathlib import Path

import pytest
import typer.main

LIST = Path(__file__).with_name("released_interface.json")
MODULES = ("connectors", "softinfo", "shmbs_model", "shmbs_model.plots")


def parameters(function):
    """Such as ["news", "assets=None", "*", "level='day'", "**"]."""
    found = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in found:
            found.append("*")
        is_plain = isinstance(each.default, str | int | float | tuple | None)
        default = "" if each.default is each.empty else f"={each.default!r}" if is_plain else "=..."
        found.append({each.VAR_KEYWORD: "**", each.VAR_POSITIONAL: "*"}.get(each.kind, each.name + default))
    return found


def python_names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_ours = callable(value) and not (inspect.isclass(value) and issubclass(value, Exception))
            found[path] = parameters(value) if is_ours and not getattr(value, "_is_protocol", False) else []
            for member, held in inspect.getmembers(value) if inspect.isclass(value) and is_ours else ():
                if not member.startswith("_") and not inspect.ismethoddescriptor(held):
                    is_method = inspect.isfunction(held) or inspect.ismethod(held)
                    found[f"{path}.{member}"] = parameters(held) if is_method else []
    return found


def flags(command, path="softinfo"):
    own = [name for each in command.params for name in (*each.opts, *each.secondary_opts) if name[0] == "-"]
    found = {path: sorted(own)}
    for name, child in getattr(command, "commands", {}).items():
        found |= flags(child, f"{path} {name}")
    return found


def interface():
    from softinfo.cli.main import build_app

    return {"python": python_names(), "flags": flags(typer.main.get_command(build_app()))}


def accepts(now, then):
    """Whether every call that fitted the parameters `then` still fits, with the same defaults."""

    def by_position(found):
        return found[: min((found.index(mark) for mark in ("*", "**") if mark in found), default=len(found))]

    def keeps(new, old):
        return new == old or new.partition("=")[0] == old

    before, after = by_position(then), by_position(now)
    added = [new for new in now if not any(keeps(new, old) for old in then)]
    return (
        len(after) >= len(before)
        and all(map(keeps, after, before))
        and all(any(keeps(new, old) for new in now) for old in then if old != "*")
        and all("=" in new or new.startswith("*") for new in added)
    )


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (["a", "b=1", "c=None", "*", "d=2", "e=3"], True),
        (["a=0", "b=1", "d=2"], True),
        (["a", "c=None", "b=1", "*", "d=2"], False),
        (["a", "b=2", "*", "d=2"], False),
        (["a", "*", "b=1", "d=2"], False),
        (["a", "b=1"], False),
        (["a", "b=1", "*", "d=2", "e"], False),
    ],
)
def test_what_counts_as_the_same_signature(now, expected):
    assert accepts(now, ["a", "b=1", "*", "d=2"]) == expected


def test_every_released_name_signature_and_flag_is_kept():
    released, now = json.loads(LIST.read_text()), interface()
    assert not released["python"].keys() - now["python"].keys()
    assert not [name for name, then in released["python"].items() if not accepts(now["python"][name], then)]
    for command, then in released["flags"].items():
        assert not set(then) - set(now["flags"][command]), command


def test_a_built_in_indicator_is_found_by_its_released_path():
    from shmbs_model import TypeI
    from shmbs_model.regimes.rules import find_indicator

    assert isinstance(find_indicator("shmbs_model.regimes:TypeI"), TypeI)


if __name__ == "__main__":
    released = json.loads(LIST.read_text()) if LIST.exists() else {}
    parts = []
    for part, found in interface().items():
        old = released.get(part, {})
        kept = old | {
            name: now
            for name, now in found.items()
            if name not in old
            or (accepts(now, old[name]) if part == "python" else set(old[name]) <= set(now))
        }
        rows = ",\n".join(f"    {json.dumps(name)}: {json.dumps(kept[name])}" for name in sorted(kept))
        parts.append(f'  "{part}": {{\n{rows}\n  }}')
    LIST.write_text("{\n" + ",\n".join(parts) + "\n}\n")
