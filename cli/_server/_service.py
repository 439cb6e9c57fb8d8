"""The life of `spdp serve`, from taking its port to its end."""

import gc
import socket
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import uvicorn
from starlette.types import ASGIApp

from spdp._input._speed import speed_in
from spdp._sheets._options import network_of
from spdp.cli._server._door import Door
from spdp.cli._server._held_roads import HeldRoads
from spdp.cli._server._limits import ServiceLimits
from spdp.cli._server._pool import Pool
from spdp.cli._server._routes import Service
from spdp.cli._terminal._printing import say

_GRACE = 5  # seconds that running requests have after SIGTERM; Docker kills after 10


class _HttpServer(uvicorn.Server):
    def __init__(self, app: ASGIApp, on_signal: Callable[[], None]) -> None:
        quiet = {"log_config": None, "log_level": "error", "access_log": False}
        plain = {"lifespan": "off", "ws": "none", "proxy_headers": False, "server_header": False}
        settings: dict[str, Any] = {**quiet, **plain, "timeout_graceful_shutdown": _GRACE + 2}
        super().__init__(uvicorn.Config(app, **settings))
        self._on_signal = on_signal

    def handle_exit(self, *_: object) -> None:
        """uvicorn's own would raise the signal again, and so end as if killed."""
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._on_signal()
        await super().shutdown(sockets)


def run_service(
    door: Door, port: int, limits: ServiceLimits, roads: list[str] | None, speed: str | None
) -> None:
    network, pace = network_of(roads), None if speed is None else speed_in(speed)
    gc.set_threshold(700)  # Python's own; a command's would let old requests pile up
    with (
        suppress(KeyboardInterrupt),  # before uvicorn has taken the signals over
        door.listener(port) as listener,
        Pool(limits) as pool,
        HeldRoads(network) as held,
    ):
        held.start()
        app = door.around(Service(pool, limits, held, pace).app())
        server = _HttpServer(app, lambda: pool.close(_GRACE))

        def announce(ready: Future[None]) -> None:
            if ready.exception():
                server.should_exit = True
            else:
                say("Ready.")

        host, port = listener.getsockname()[:2]
        say(f"Listening on http://{f'[{host}]' if ':' in host else host}:{port}")
        pool.ready.add_done_callback(announce)
        gc.freeze()
        server.run([listener])
        if pool.ready.done():
            pool.ready.result()
