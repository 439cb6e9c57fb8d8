"""`spdp convert`."""

from pathlib import Path
from typing import Annotated

import typer

from spdp._errors import InputError
from spdp._output._files import ensure_writable
from spdp.cli._flags._options import InstanceArgument
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._terminal._printing import complain, say


@reads_instances
def convert(
    instance: InstanceArgument,
    reader: Reader,
    target: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="The file to write: .json, .xlsx or .csv."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The same, as a flag.")
    ] = None,
) -> None:
    """Write an instance as JSON, a workbook or CSV files.

    Each keeps every rule, and a warning says what else it cannot hold. CSV takes a file for each
    table. If --geocoder leaves addresses in doubt, a sheet is written with their positions empty.

    \b
    Examples:
      spdp convert example day.xlsx
      spdp convert orders.csv day.json --fleet fleet.csv --speed 50
      spdp convert orders.xlsx placed.xlsx --geocoder http://localhost:8080
      spdp convert lr101.txt lr101.json --vehicles 10
      spdp convert vroom.json day.xlsx
    """
    from spdp._formats import files_written, write_instance
    from spdp._formats._instance_writing import write_draft
    from spdp._problem._validation import Unplaced

    path = target or output
    if path is None or (target and output):
        raise InputError("name one file to write, as in: spdp convert example day.xlsx")
    doubts: list[Unplaced] = []
    try:
        problem = reader.read(instance)
    except InputError as error:
        doubts = [doubt for doubt in error.problems if isinstance(doubt, Unplaced)]
        if len(doubts) < len(error.problems) or path.suffix.lower() not in (".xlsx", ".csv"):
            raise
        problem = doubts[0].draft
    for doubt in doubts:
        complain(InputError(doubt))
    files = files_written(problem, path)
    for file in files:
        ensure_writable(file, (instance, *reader.files))
    written = f"wrote {', '.join(map(str, files))}"
    if doubts:
        write_draft(problem, path, by_road="roads" in reader.options)
        raise InputError(f"{written}, but with no lat and lon for the above; fill them in there")
    write_instance(problem, path)
    say(written)
