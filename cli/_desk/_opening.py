"""The life of `spdp desk`, from taking its folder to its end."""

import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

from spdp._desk._store import DeskStore
from spdp._report._tiles import tiles_at
from spdp._runtime._defaults import MEMORY
from spdp._sheets._options import network_of
from spdp.cli._desk._routes import DeskRoutes
from spdp.cli._server._door import Door
from spdp.cli._server._held_roads import HeldRoads
from spdp.cli._server._limits import ServiceLimits
from spdp.cli._server._listening import address_of, serve_until_stopped
from spdp.cli._server._pool import WorkerPool
from spdp.cli._server._worker import Assignment
from spdp.cli._terminal._printing import say

# Looking up the addresses of a large day can take the better part of an hour.
_LIMITS = ServiceLimits(
    workers=1, threads=1, queue=32, seconds=3600, gigabytes=MEMORY, megabytes=50
)
_WARM_UP = "spdp.cli._desk._work:warm_up"


def run_desk(
    folder: Path,
    port: int,
    roads: list[str] | None,
    geocoder: str | None,
    tiles: str | None,
    tiles_credit: str | None,
) -> None:
    door, store = Door("127.0.0.1", None, (), ()), DeskStore(folder.absolute())
    network, base_map = network_of(roads), tiles_at(tiles, tiles_credit)
    store.prepare()
    with (
        suppress(KeyboardInterrupt),  # before uvicorn has taken the signals over
        door.listener(port) as listener,
        WorkerPool(_LIMITS, Assignment(_WARM_UP, (False,))) as quick,
        WorkerPool(_LIMITS, Assignment(_WARM_UP, (True,))) as searching,
        HeldRoads(network) as held,
    ):
        held.start()
        routes = DeskRoutes(
            store, quick, searching, held, geocoder, base_map and base_map._asdict()
        )
        say(
            f"The desk is at {address_of(listener)} and keeps its days in {folder}. Ctrl-C ends it."
        )
        if sys.stderr.isatty():
            threading.Thread(target=_open, args=(address_of(listener),), daemon=True).start()
        serve_until_stopped(door.around(routes.app()), listener, [quick, searching])


def _open(address: str) -> None:
    """But not in a browser that would take the terminal over."""
    with suppress(webbrowser.Error):
        if type(browser := webbrowser.get()) not in (webbrowser.GenericBrowser, webbrowser.Elinks):
            browser.open(address)
