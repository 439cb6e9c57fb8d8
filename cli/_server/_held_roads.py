"""A map's routers, started once and kept running for all workers."""

import threading
from concurrent.futures import Future
from contextlib import ExitStack, suppress

from spdp._errors import InputError
from spdp._geo._roads._map import Map
from spdp._geo._roads._network import RoadNetwork
from spdp._geo._roads._server import Server
from spdp._vroom._failure import ROUTING
from spdp.cli._server._replies import Reply
from spdp.cli._terminal._printing import warn


class HeldRoads(ExitStack):
    """Its `network` has only servers."""

    def __init__(self, given: RoadNetwork | None) -> None:
        super().__init__()
        self.network = given and given.offered()
        sources = given.sources if given else {}
        self._maps = {name: source for name, source in sources.items() if isinstance(source, Map)}
        self._routers = {name: self.enter_context(ExitStack()) for name in self._maps}
        self._sessions: dict[str, Server] = {}
        self._mending = threading.Lock()

    def start(self) -> None:
        for name in self._maps:
            self._start(name)

    def see_to(self, ending: Future[Reply]) -> None:
        """After a run that the roads have failed, each router that has died is started again."""
        if self._maps and ending.result().code == ROUTING:
            threading.Thread(target=self._mend, daemon=True).start()

    def _mend(self) -> None:
        with self._mending, suppress(InputError):
            for name, session in list(self._sessions.items()):
                try:
                    session.snapped([(0.0, 0.0)])
                except InputError:
                    warn(f"the router for the profile {name} does not answer, and is replaced")
                    self._start(name)

    def _start(self, name: str) -> None:
        assert self.network
        self._routers[name].close()
        self._sessions[name] = self._routers[name].enter_context(self._maps[name].serving())
        self.network = RoadNetwork({**self.network.sources, name: self._sessions[name]}).offered()
