"""The life of `spdp serve`, from taking its port to its end."""

from contextlib import suppress

from spdp._input._speed import speed_in
from spdp._sheets._options import network_of
from spdp.cli._server._door import Door
from spdp.cli._server._held_roads import HeldRoads
from spdp.cli._server._limits import ServiceLimits
from spdp.cli._server._listening import address_of, serve_until_stopped
from spdp.cli._server._pool import WorkerPool
from spdp.cli._server._routes import Service
from spdp.cli._server._worker import Assignment
from spdp.cli._terminal._printing import say


def run_service(
    door: Door, port: int, limits: ServiceLimits, roads: list[str] | None, speed: str | None
) -> None:
    network, pace = network_of(roads), None if speed is None else speed_in(speed)
    with (
        suppress(KeyboardInterrupt),  # before uvicorn has taken the signals over
        door.listener(port) as listener,
        WorkerPool(limits, Assignment("spdp.cli._server._work:warm_up")) as pool,
        HeldRoads(network) as held,
    ):
        held.start()
        say(f"Listening on {address_of(listener)}")
        pool.ready.add_done_callback(lambda ready: None if ready.exception() else say("Ready."))
        serve_until_stopped(door.around(Service(pool, held, pace).app()), listener, [pool])
