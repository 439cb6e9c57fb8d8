"""`spdp serve`."""

from typing import Annotated

import typer

from spdp._runtime._defaults import MEMORY
from spdp._runtime._extras import require
from spdp.cli._flags import _options as options
from spdp.cli._flags._reading import RoadsOption, SpeedOption

_DOOR, _LIMITS = "Who may call", "Limits"


def serve(
    *,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="With 0, any free port.")
    ] = 3000,
    roads: RoadsOption = None,
    speed: SpeedOption = None,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="Where to listen. Any but a loopback address needs a token.",
            rich_help_panel=_DOOR,
        ),
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(
            metavar="SECRET",
            envvar="SPDP_TOKEN",
            help="What requests must send as `Authorization: Bearer SECRET`.",
            rich_help_panel=_DOOR,
        ),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A name by which clients know the service. May be repeated.",
            rich_help_panel=_DOOR,
        ),
    ] = None,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(
            metavar="URL",
            help="A site whose pages may call it, such as https://app.example.com.",
            rich_help_panel=_DOOR,
        ),
    ] = None,
    workers: Annotated[
        int,
        typer.Option(metavar="N", min=1, help="The runs at one time.", rich_help_panel=_LIMITS),
    ] = 2,
    threads: Annotated[
        int,
        typer.Option(
            metavar="N", min=1, help="The most threads of one run.", rich_help_panel=_LIMITS
        ),
    ] = 4,
    queue: Annotated[
        int,
        typer.Option(metavar="N", min=0, help="The runs that may wait.", rich_help_panel=_LIMITS),
    ] = 32,
    time_limit: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            callback=options.above_zero,
            help="The longest run, and the longest wait for one.",
            rich_help_panel=_LIMITS,
        ),
    ] = 300,
    memory: Annotated[
        float,
        typer.Option(
            metavar="GB",
            callback=options.above_zero,
            help="The most that one run may take.",
            rich_help_panel=_LIMITS,
        ),
    ] = MEMORY,
    max_size: Annotated[
        float,
        typer.Option(
            metavar="MB",
            callback=options.above_zero,
            help="The largest request.",
            rich_help_panel=_LIMITS,
        ),
    ] = 32,
) -> None:
    """Answer VROOM's clients over HTTP, and give fronts, proofs, quotes and checks.

    It needs the extra "serve". /openapi.json describes its routes.

    \b
    Examples:
      spdp serve
      spdp serve --port 3000 --roads region.osm.pbf
      SPDP_TOKEN=secret spdp serve --host 0.0.0.0 --allow-host routes.example.com
    """
    for module in ("fastapi", "psutil", "uvicorn"):
        require(module, "serve")
    from spdp.cli._server._door import Door
    from spdp.cli._server._limits import ServiceLimits
    from spdp.cli._server._service import run_service

    door = Door(host, token or None, allow_host or (), allow_origin or ())
    limits = ServiceLimits(workers, threads, queue, time_limit, memory, max_size)
    run_service(door, port, limits, roads, speed)
