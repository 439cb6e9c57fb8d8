"""`spdp generate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from spdp._errors import InputError
from spdp.cli._flags._options import Seed
from spdp.cli._terminal._printing import say, warn


def generate(
    sites: Annotated[
        int, typer.Option(metavar="N", help="Sites beside the depot, two for each request.")
    ] = 20,
    layout: Annotated[
        Literal["clustered", "random", "mixed"], typer.Option(help="Where the sites lie.")
    ] = "mixed",
    windows: Annotated[
        Literal["tight", "wide"], typer.Option(help="The width of the time windows.")
    ] = "tight",
    vehicles: Annotated[
        int | None,
        typer.Option(metavar="N", help="By default one for 5 requests; with wide windows, for 9."),
    ] = None,
    seed: Seed = 1,
    profit_classes: Annotated[
        int | None,
        typer.Option(metavar="N", help="Put the profits, 10 to 100, into N classes of one profit."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help=".json, .xlsx or .csv; by default print JSON."
        ),
    ] = None,
    template: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Instead, write a filled .xlsx or .csv to start from."),
    ] = None,
    rules: Annotated[
        bool,
        typer.Option("--rules", help="A template with costs, skills, breaks and all other rules."),
    ] = False,
) -> None:
    """Make a random instance, or a spreadsheet to start from.

    Each request can be served, but the fleet is too small to serve them all.

    \b
    Examples:
      spdp generate --sites 50 --layout clustered --windows wide --seed 7 -o day.json
      spdp generate --sites 50 --profit-classes 4 -o four.json
      spdp generate --template day.xlsx
      spdp generate --template day.xlsx --rules
    """
    from spdp._formats import instance_to_json, write_instance
    from spdp._problem._generator import generate_instance

    if template is not None:
        if output is not None:
            raise InputError("--template names the file to write, so leave --output out")
        _write_template(template, rules)
        return
    if rules:
        raise InputError("--rules chooses a template, so add --template FILE")
    instance = generate_instance(
        sites,
        layout=layout,
        windows=windows,
        vehicles=vehicles,
        seed=seed,
        profit_classes=profit_classes,
    )
    requests, count = len(instance.requests), instance.vehicles[0].count
    if count >= requests:
        warn("with a vehicle for each request, the fleet can serve them all")
    if output is None:
        print(instance_to_json(instance), end="")
        return
    write_instance(instance, output)
    say(f"wrote {output}: {instance.name}, requests: {requests}, vehicles: {count}")


def _write_template(path: Path, rules: bool) -> None:
    """A template is there to be edited, so one that exists may hold a day's work."""
    from spdp._examples import example_instance, example_with_rules
    from spdp._formats import files_written, write_instance

    instance = replace(example_with_rules() if rules else example_instance(), name=path.stem)
    for file in files_written(instance, path):
        if file.is_file() and file.stat().st_size:
            raise InputError(f"{file} exists, and a template never replaces a file")
    write_instance(instance, path)
    say(f"wrote {path}: put your own orders and fleet in place of the example's")
