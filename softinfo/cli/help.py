"""Help that starts with examples and the few options that most people need. `--help-all` has the rest."""

import itertools
import shutil
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import typer
from typer.core import TyperCommand, TyperGroup

_WIDEST, _COLUMN = 80, 28


class Guide(NamedTuple):
    task: str  # the heading under which `softinfo --help` lists the command
    examples: tuple[str, ...]
    common: str  # the flags that `--help` shows, in order


START, RISK, TONE, MODELS, DATA = TASKS = (
    "Start here",
    "Which company will move, and why",
    "What the news says",
    "Whether it helps to forecast",
    "Get data",
)
_GUIDES: dict[str, Guide] = {}


def add_guides(guides: Mapping[str, Guide]) -> None:
    """By command, as typed after `softinfo`. A command with no guide shows all of its options."""
    _GUIDES.update(guides)


def use_in(app: typer.Typer) -> None:
    app.info.cls = Group
    for command in app.registered_commands:
        command.cls = Command
    for group in app.registered_groups:
        assert group.typer_instance
        use_in(group.typer_instance)


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if "--help-all" in itertools.takewhile("--".__ne__, args):
            print(self.get_help(ctx, is_whole=True))
            ctx.exit()
        return super().parse_args(ctx, args)

    def get_help(self, ctx: Any, is_whole: bool = False) -> str:
        guide = _GUIDES.get(_typed(ctx))
        arguments = [each for each in self.params if each.param_type_name == "argument"]
        options = [
            each for each in self.params if each.param_type_name == "option" and "--help" not in each.opts
        ]
        usage = " ".join(["Usage:", ctx.command_path, *map(_argument_name, arguments), "[OPTIONS]"])
        parts = [_filled(usage, "    "), *_paragraphs(self.help)]
        if guide:
            parts.append("\n".join(["Examples:", *map(_example, guide.examples)]))
        parts.append(
            _rows("Arguments", ((_argument_name(each), getattr(each, "help", "")) for each in arguments))
        )
        by_flag = {flag: each for each in options for flag in each.opts}
        shown = [by_flag[flag] for flag in guide.common.split()] if guide and not is_whole else options
        groups: dict[str, list[Any]] = {}
        for each in shown:
            title = getattr(each, "rich_help_panel", None) if shown is options else None
            groups.setdefault(title if isinstance(title, str) else "Options", []).append(each)
        parts += [_rows(title, map(_option_row, members)) for title, members in groups.items()]
        if len(shown) < len(options):
            parts.append(_filled(f"{len(options) - len(shown)} more options: {ctx.command_path} --help-all"))
        return "\n\n".join(filter(None, parts))


class Group(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        order = {name: place for place, name in enumerate(_GUIDES)}
        by_task: dict[str, list[tuple[str, str]]] = {task: [] for task in (*TASKS, "Commands")}
        for name in sorted(self.commands, key=lambda name: order.get(name, len(order))):
            task = _GUIDES[name].task if name in _GUIDES and not _typed(ctx) else "Commands"
            by_task[task].append((name, (self.commands[name].help or "").partition("\n")[0]))
        own = [_option_row(each) for each in self.params if "--help" not in each.opts]
        parts = [
            f"Usage: {ctx.command_path} COMMAND ...",
            *_paragraphs(self.help),
            *(_rows(task, rows, column=13) for task, rows in by_task.items()),
            _rows("Options", own, column=13),
            f"For examples: {ctx.command_path} COMMAND --help",
        ]
        return "\n\n".join(filter(None, parts))


def _typed(ctx: Any) -> str:
    return str(ctx.command_path).partition(" ")[2]


def _width() -> int:
    return max(min(shutil.get_terminal_size().columns, _WIDEST), 50) - 1


def _filled(text: str, indent: str = "", first: str = "") -> str:
    return textwrap.fill(
        text,
        _width(),
        initial_indent=first,
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _paragraphs(text: str | None) -> list[str]:
    return [_filled(" ".join(paragraph.split())) for paragraph in (text or "").split("\n\n")]


def _example(command: str) -> str:
    """Broken between options, so that it can be pasted."""
    lines = [" "]
    for part in f"softinfo {command}".replace(" -", "\0-").split("\0"):
        if len(lines[-1]) + len(part) > _width() - 3:
            lines[-1:] = [f"{lines[-1]} \\", "     "]
        lines[-1] += f" {part}"
    return "\n".join(lines)


def _argument_name(argument: Any) -> str:
    return str(argument.metavar or argument.name.upper())


def _option_row(option: Any) -> tuple[str, str]:
    flags = ", ".join([*sorted(option.opts, key=len), *option.secondary_opts])
    text = option.help or ""
    if option.required:
        text += " Required."
    elif isinstance(option.default, str | int | float) and option.default and "default" not in text.lower():
        text += f" Default: {option.default}."
    return flags if option.is_flag else f"{flags} {option.metavar or 'TEXT'}", text


def _rows(title: str, rows: Iterable[tuple[str, str | None]], column: int = _COLUMN) -> str:
    lines, indent = [], " " * column
    for name, text in rows:
        if len(name) + 4 > column:
            lines += [f"  {name}", _filled(text or "", indent, indent)]
        else:
            lines.append(_filled(text or ".", indent, f"  {name}".ljust(column)))
    return "\n".join([f"{title}:", *lines]) if lines else ""
