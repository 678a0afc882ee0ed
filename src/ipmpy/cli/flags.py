"""The solver's options as flags, for every subcommand that solves."""

from __future__ import annotations

import argparse
from collections.abc import Collection
from typing import Any

import ipmpy
from ipmpy.options import DEFAULT, RULES, Options, Rule

_NOT_FLAGS = ("callback", "observer", "verbose")
_OF_THE_PAPERS = ("method", "kernel", "beta")  # besides those that the default method does not use


def add_option_flags(parser: argparse.ArgumentParser, omit: Collection[str] = ()) -> None:
    """Add a flag for each option in `options.RULES`, except those named in `omit`."""
    common = parser.add_argument_group("solver options")
    papers = parser.add_argument_group(
        "the papers' methods", "For the study of kernel functions. No model needs these."
    )
    for name, rule in RULES.items():
        if name in _NOT_FLAGS or name in omit:
            continue
        how: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        if rule.is_size:
            how = {"metavar": "SIZE"}
        elif rule.kind is not bool:
            word = "PATH" if name.endswith("_file") else "NAME"
            how = {"type": rule.kind, "metavar": {int: "N", float: "X"}.get(rule.kind, word)}
        flag = "--" + name.replace("_", "-")
        group = papers if name in _OF_THE_PAPERS or DEFAULT not in rule.methods else common
        group.add_argument(flag, dest=f"option_{name}", help=_help(name, rule), **how)


def options_from(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `ipmpy.solve` that the flags give, checked."""
    given = {name: getattr(args, f"option_{name}", None) for name in RULES}
    options = {name: value for name, value in given.items() if value is not None}
    if "kernel" in options:
        options["kernel"] = ipmpy.kernel(options["kernel"])
    Options.parse(options)
    return options


def _help(name: str, rule: Rule) -> str:
    text = rule.help
    if rule.choices:
        text += ": " + ", ".join(rule.choices)
    if name == "kernel":
        text += ", with any parameters as in exp_tan:p=2"
    default = getattr(Options(), name)
    if default is not None:
        shown = {True: "on", False: "off"}[default] if rule.kind is bool else default
        text += f" (default: {shown})"
    return text.replace("%", "%%")
