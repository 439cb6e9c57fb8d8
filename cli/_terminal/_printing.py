"""Results go to standard output, messages to standard error. Neither is read as markup."""

import errno
import io
import logging
import os
import shutil
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TextIO

import typer

from spdp._errors import CheckError, InputError, Problem
from spdp._output._progress_bar import Draw
from spdp._output._progress_bar import progress_bar as library_bar
from spdp._output._tables import Table, TableFormat, for_terminal
from spdp._output._text import printable


def print_result(text: str = "") -> None:
    """Print one line of the result."""
    print_text(printable(text) + "\n")


def print_text(text: str) -> None:
    """Print text that is already safe. A closed pipe, as after `| head`, is no error."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:  # Windows's name
            raise
        _discard(sys.stdout)


def print_data(text: str) -> None:
    """Print CSV, JSON or the like. In a file or a pipe it is UTF-8, whatever the code page is."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    print_text(text)


def print_table(table: Table, table_format: TableFormat = TableFormat.TABLE) -> None:
    """Print a table. CSV and JSON have no place for its notes, so they become messages."""
    if table_format == TableFormat.TABLE and sys.stdout.isatty():
        width = shutil.get_terminal_size().columns
        notes = [line for note in table.notes for line in textwrap.wrap(printable(note), width)]
        text = for_terminal(replace(table, notes=notes), width=width, styled=True)
    else:
        text = table.render(table_format).replace("\r\n", "\n")
    if table_format != TableFormat.TABLE:
        print_data(text)
    elif (sys.stdout.encoding or "").lower().startswith("utf"):
        print_text(text)
    else:
        print_text(text.replace("─", "-"))
    if table_format in (TableFormat.CSV, TableFormat.JSON):
        for note in table.notes:
            say(note)


def say(message: str) -> None:
    """Tell the user something that is no part of the result."""
    _write("", message)


def warn(message: str) -> None:
    _write(_label("warning", "yellow"), message)


def complain(error: Exception | str) -> None:
    """Report an error, with one line for each mistake in the input."""
    notes = getattr(error, "__notes__", [])
    if isinstance(error, InputError):
        error = InputError(Problem(printable(str(problem))) for problem in error.problems)
    elif isinstance(error, CheckError):
        error = "\n".join(map(printable, str(error).split("\n")))
    else:
        error = printable(str(error))
    for line in (*str(error).split("\n"), *notes):
        _write(_label("error", "red"), line)


@contextmanager
def showing_log() -> Iterator[None]:
    """Show the library's notices and warnings, each of them once, and its progress in reading."""
    seen: set[str] = set()

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if (message := record.getMessage()) not in seen:
                seen.add(message)
                (warn if record.levelno >= logging.WARNING else say)(message)

    logger, handler = logging.getLogger("spdp"), Handler()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    token = library_bar.set(progress_bar)
    try:
        yield
    finally:
        library_bar.reset(token)
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def progress_bar() -> Iterator[Draw]:
    """Yields `draw(text, fraction)`, which does nothing unless standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda text, fraction: None
        return
    from rich import console, progress

    # Its own handle on the terminal: a solver may capture the standard streams while it runs.
    with open(
        os.dup(sys.stderr.fileno()), "w", encoding=sys.stderr.encoding, errors="replace"
    ) as tty:
        bar = progress.Progress(
            progress.SpinnerColumn(),
            progress.BarColumn(bar_width=24),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False),
            console=console.Console(file=tty),
            transient=True,
            redirect_stdout=False,
        )
        task = bar.add_task("starting", total=None)

        def draw(text: str, fraction: float | None) -> None:
            # A bar without a total pulses, and one that reaches its total stops its clock.
            bar.tasks[0].total = None if fraction is None else 1.0
            bar.update(task, description=printable(text), completed=min(fraction or 0, 0.999))

        with bar:
            yield draw


def _label(word: str, colour: str) -> str:
    coloured = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    return (typer.style(f"{word}:", fg=colour, bold=True) if coloured else f"{word}:") + " "


def _write(label: str, message: str) -> None:
    try:
        print(label + printable(message), file=sys.stderr, flush=True)
    except OSError:  # a message that nobody reads must not cost the result
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Send what is left in a broken stream nowhere, or Python would fail to flush it at exit."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
