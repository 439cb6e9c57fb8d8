"""The `spdp` command: its subcommands, and what each kind of failure exits with."""

import importlib
import io
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from spdp._errors import InfeasibleError, InputError, SpdpError
from spdp._version import __version__
from spdp.cli._terminal._printing import complain, print_result, say, showing_log

COMMANDS = {
    "exact": "Find fronts",
    "heuristic": "Find fronts",
    "plan": "Use a front",
    "report": "Use a front",
    "check": "Use a front",
    "desk": "Run the day",
    "quote": "Run the day",
    "close": "Run the day",
    "vroom": "Stand in for VROOM",
    "serve": "Stand in for VROOM",
    "compare": "Compare methods",
    "study": "Compare methods",
    "bench": "Compare methods",
    "generate": "Make instances",
    "inspect": "Make instances",
    "convert": "Make instances",
    "warm-up": "Set up",
}
_HELP_FLAGS = ["--help", "-h"]


def _show_version(asked: bool) -> None:
    if asked:
        print_result(f"spdp {__version__}")
        raise typer.Exit


def _spdp(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Which pickup-and-delivery requests to serve: the front of profit against distance or cost.

    \b
    Examples:
      spdp compare example
      spdp exact example -o front.json
      spdp heuristic orders.csv --fleet fleet.csv -o front.json
      spdp plan example front.json
    """


def build_app(names: Iterable[str] = COMMANDS) -> Any:
    """The command group with these subcommands."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": _HELP_FLAGS},
    )
    app.callback()(_spdp)
    for name in names:
        word = name.replace("-", "_")
        command = getattr(importlib.import_module(f"spdp.cli._commands._{word}"), word)
        app.command(name, rich_help_panel=COMMANDS[name])(command)
    group: Any = typer.main.get_command(app)
    for command in (group, *group.commands.values()):
        for parameter in command.get_params(typer.Context(command, help_option_names=_HELP_FLAGS)):
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""  # or some versions of Typer show a value that it cannot take
    return group


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # closed by the shell
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    named = [name for name in arguments[:1] if name in COMMANDS]
    try:
        with showing_log():
            build_app(named or COMMANDS)(arguments, prog_name="spdp")
    except SystemExit as request:
        return int(request.code or 0)
    except SpdpError as error:
        complain(error)
        if type(error) is InfeasibleError and "--best-effort" not in arguments:
            say("Add --best-effort for the plan that breaks the fewest.")
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else error)
        return 2
    return 0
