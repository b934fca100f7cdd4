"""The commands, gathered into one program."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from rdmm.cli.console import say, spelling_out
from rdmm.cli.options import expand_groups, repeat_list_options
from rdmm.errors import FitWarning, InputError

_COMMANDS = ("app", "fit", "predict", "select", "simulate", "reproduce")


def run(arguments: Sequence[str]) -> None:
    with spelling_out():
        try:
            with warnings.catch_warnings():
                # The commands print a model's notes themselves, without a file and line number.
                warnings.simplefilter("ignore", FitWarning)
                build()(repeat_list_options(arguments), prog_name="rdmm")
        except InputError as error:
            say(f"Error: {error}")
            sys.exit(1)
        except MemoryError:
            say("Error: This computer ran out of memory. Use fewer rows, columns or components.")
            sys.exit(1)


def build() -> typer.Typer:
    program = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    program.callback()(_about)
    for name in _COMMANDS:
        program.command(name)(expand_groups(getattr(import_module(f"rdmm.cli.{name}"), name)))
    return program


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"rdmm {metadata.version('rdmm')}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Find clusters and outliers in a table with robust deep mixture models."""
