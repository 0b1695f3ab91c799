import re
import shlex
import sys
import time

import pytest
import typer.main

from softinfo.cli import waits
from softinfo.cli.main import build_app


def commands(group=None, path=()):
    for name, command in (group or typer.main.get_command(build_app())).commands.items():
        yield from (
            commands(command, (*path, name)) if hasattr(command, "commands") else [((*path, name), command)]
        )


COMMANDS = dict(commands())


@pytest.mark.parametrize("path", COMMANDS, ids=" ".join)
def test_help_is_short_and_its_examples_parse(cli, path):
    command, short, whole = COMMANDS[path], cli(*path, "--help").out, cli(*path, "--help-all").out
    assert max(map(len, (short + whole).splitlines())) <= 80
    assert len(short.splitlines()) <= 50
    assert not re.search(r"<(bool|str|int|float|path|list)|\[str\]|None\b", whole)
    assert all(flag in whole for each in command.params for flag in each.opts if flag.startswith("-"))
    examples = re.findall(r"^  softinfo (.*)", short.replace("\\\n", ""), re.MULTILINE)
    assert 1 <= len(examples) <= 2
    for example in examples:
        command.make_context("softinfo", shlex.split(example)[len(path) :])


def test_the_commands_are_grouped_by_task(cli):
    groups = dict(part.split(":\n", 1) for part in cli("--help").out.split("\n\n") if ":\n" in part)
    assert re.findall(r"^  (\w+)", groups["Which company will move, and why"], re.MULTILINE) == [
        "events",
        "risk",
    ]
    assert "Commands" not in groups


def test_a_long_wait_is_named_once_and_a_short_one_not_at_all(capfd, monkeypatch):
    monkeypatch.setitem(waits._WAITS, __name__, "Dozing")
    with waits.waits_named(patience=60):
        time.sleep(0.3)
    assert capfd.readouterr().err == ""
    with waits.waits_named(patience=0.01):
        time.sleep(0.5)
    assert capfd.readouterr().err == "Dozing...\n"


def test_the_innermost_step_names_the_wait():
    scope = {"__name__": "numba.core.compiler", "sys": sys}
    exec("def inner(): return sys._getframe()", scope)
    outer = {"__name__": "shmbs_model.mcmc.chains", "inner": scope["inner"], "sys": sys}
    exec("def both(name): return name(inner()), name(sys._getframe())", outer)
    assert [text.split(",")[0] for text in outer["both"](waits.activity)] == ["Compiling", "Sampling"]
