"""`spdp desk`."""

from pathlib import Path
from typing import Annotated

import typer

from spdp._runtime._extras import require
from spdp.cli._commands._report import Tiles, TilesCredit
from spdp.cli._flags._reading import GeocoderOption, RoadsOption


def desk(
    folder: Annotated[
        Path,
        typer.Argument(metavar="FOLDER", help="Where the days are kept. It is made if need be."),
    ],
    *,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="With 0, any free port.")
    ] = 3030,
    roads: RoadsOption = None,
    geocoder: GeocoderOption = None,
    tiles: Tiles = None,
    tiles_credit: TilesCredit = None,
) -> None:
    """Plan, hand out and run a day in the browser, on this machine.

    It needs the extra "serve".

    \b
    Examples:
      spdp desk my-days
      spdp desk my-days --roads region.osm.pbf --geocoder http://localhost:8080
    """
    for module in ("fastapi", "psutil", "uvicorn"):
        require(module, "serve")
    from spdp.cli._desk._opening import run_desk

    run_desk(folder, port, roads, geocoder, tiles, tiles_credit)
