"""uvicorn, until a signal comes or a worker cannot start."""

import gc
import socket
from collections.abc import Sequence
from typing import Any

import uvicorn
from starlette.types import ASGIApp

from spdp.cli._server._pool import WorkerPool

_GRACE = 5  # seconds that running requests have after SIGTERM; Docker kills after 10


class _HttpServer(uvicorn.Server):
    def __init__(self, app: ASGIApp, pools: Sequence[WorkerPool]) -> None:
        quiet = {"log_config": None, "log_level": "error", "access_log": False}
        plain = {"lifespan": "off", "ws": "none", "proxy_headers": False, "server_header": False}
        settings: dict[str, Any] = {**quiet, **plain, "timeout_graceful_shutdown": _GRACE + 2}
        super().__init__(uvicorn.Config(app, **settings))
        self._pools = pools

    def handle_exit(self, *_: object) -> None:
        """uvicorn's own would raise the signal again, and so end as if killed."""
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for pool in self._pools:
            pool.close(_GRACE)
        await super().shutdown(sockets)


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def serve_until_stopped(app: ASGIApp, listener: socket.socket, pools: Sequence[WorkerPool]) -> None:
    server = _HttpServer(app, pools)
    for pool in pools:
        pool.ready.add_done_callback(
            lambda ready: server.handle_exit() if ready.exception() else None
        )
    gc.freeze()
    gc.set_threshold(700)  # Python's own; a command's would let old requests pile up
    server.run([listener])
    for pool in pools:
        if pool.ready.done():
            pool.ready.result()
