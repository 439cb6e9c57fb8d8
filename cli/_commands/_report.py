"""`spdp report`."""

from pathlib import Path
from typing import Annotated

import typer

import spdp
from spdp.cli._flags import _options as options
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._terminal._printing import say
from spdp.cli._terminal._solve_and_show import checked_front

Fronts = Annotated[
    list[Path],
    typer.Argument(metavar="FRONT...", help="Saved fronts of the instance.", show_default=False),
]
Output = Annotated[
    Path,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="A page to explore (.html), or a figure (.png, .svg, .pdf).",
    ),
]
Labels = Annotated[
    list[str] | None,
    typer.Option(
        "--label",
        metavar="TEXT",
        help="A name for a front, once for each. By default its method, or its file if they clash.",
    ),
]
CostPerDistance = Annotated[float | None, options.cost_per_distance("Open the page on")]
Tiles = Annotated[
    str | None,
    typer.Option(
        "--tiles",
        metavar="URL",
        help="A base map, as https://HOST/{z}/{x}/{y}.png. The page then asks that server.",
    ),
]
TilesCredit = Annotated[
    str | None,
    typer.Option(
        "--tiles-credit",
        metavar="TEXT",
        help="The credit that the base map's provider asks for. By default OpenStreetMap's.",
    ),
]


@reads_instances
def report(
    instance: options.InstanceArgument,
    fronts: Fronts,
    *,
    reader: Reader,
    output: Output = Path("report.html"),
    label: Labels = None,
    cost_per_distance: CostPerDistance = None,
    tiles: Tiles = None,
    tiles_credit: TilesCredit = None,
) -> None:
    """Draw fronts: as one page that works offline, or as a figure for a paper.

    On the page you choose a plan, see its routes, download it and print the drivers' sheets.

    \b
    Examples:
      spdp report example front.json -o report.html
      spdp report example front.json --cost-per-distance 0.8
      spdp report example exact.json hpso.json -o fronts.pdf
      spdp report example a.json b.json --label "1 s" --label "10 s" -o fronts.png
    """
    from spdp._output._files import ensure_writable

    ensure_writable(output, [instance, *fronts, *reader.files])
    problem = reader.read(instance)
    saved = [spdp.read_front(path) for path in fronts]
    methods, stems = [front.method for front in saved], [path.stem for path in fronts]
    distinct = (names for names in (methods, stems) if len(set(names)) == len(names) and all(names))
    labels = label or next(distinct, [str(path) for path in fronts])
    try:
        spdp.write_report(
            problem,
            saved,
            output,
            labels=None if labels is methods else labels,
            cost_per_distance=cost_per_distance,
            tiles=tiles,
            tiles_credit=tiles_credit,
        )
    except spdp.SpdpError:  # if a front is at fault, name its file
        for path, front in zip(fronts, saved, strict=True):
            checked_front(problem, path, front)
        raise
    say(f"Saved the report to {output}")
