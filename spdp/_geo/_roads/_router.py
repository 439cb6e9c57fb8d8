"""One profile's legs: from the cache, and the rest from OSRM in pieces that it accepts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from itertools import groupby, pairwise
from typing import TypeVar

import numpy as np

from spdp._geo._roads._map import Map
from spdp._geo._roads._server import Array, Point, Refused, Server
from spdp._geo._roads._store import NoStore, Store
from spdp._output._progress_bar import progress_bar

Leg = tuple[Point, Point]
_Item = TypeVar("_Item")

_ROW = np.dtype([("to", "<i8"), ("leg", "<f4", 2)])  # a stored row of the table, or a part of one
_LEGS_AT_ONCE = 50


class Router(ExitStack):
    """A context that starts OSRM when the cache first lacks something, and ends it."""

    def __init__(self, source: Map | Server) -> None:
        super().__init__()
        self._source = source
        self._store = Store(source.identity()) if source.is_cached else NoStore()

    @cached_property
    def _server(self) -> Server:
        return self.enter_context(self._source.serving())

    def snapped(self, points: Sequence[Point]) -> Array:
        """For each point, the lon and lat of the nearest road and the metres to it."""
        keys = {point: f"near {point}" for point in points}
        known = dict(self._store.get(keys.values()))
        for piece in _pieces([point for point in keys if keys[point] not in known], Server.tile):
            rows = self._server.snapped(piece)
            self._store.add(
                new := {keys[p]: row.tobytes() for p, row in zip(piece, rows, strict=True)}
            )
            known |= new
        return np.frombuffer(b"".join(known[keys[point]] for point in points)).reshape(-1, 3)

    def table(self, points: Sequence[Point]) -> Array:
        """Metres and seconds, on the last axis, between points that differ and are sorted."""
        micro = np.rint(np.reshape(points, (-1, 2)) * 1e6).astype(np.int64)
        codes = micro[:, 0] * 2**32 + micro[:, 1]
        keys = [f"from {point}" for point in points]
        rows = {key: i for i, key in enumerate(keys)}
        table = np.full((len(points), len(points), 2), np.nan)
        for key, value in self._store.get(keys):
            row = np.frombuffer(value, _ROW)
            places = codes.searchsorted(row["to"]).clip(max=len(codes) - 1)
            is_wanted = codes[places] == row["to"]
            table[rows[key], places[is_wanted]] = row["leg"][is_wanted]
        is_missing = np.isnan(table[..., 0])
        if not is_missing.any():
            return table
        # New points lack whole rows. The others mostly lack only the columns of those.
        is_new = is_missing.diagonal()
        groups = np.flatnonzero(is_new), np.flatnonzero(~is_new & is_missing.any(axis=1))
        bands = [band for group in groups for band in _pieces(group.tolist(), self._server.tile)]
        with progress_bar.get()() as draw:
            for k, band in enumerate(bands):
                draw("asking OSRM for the legs", k / len(bands))
                columns = np.flatnonzero(is_missing[band].any(axis=0)).tolist()
                for piece in _pieces(columns, self._server.tile):
                    ends = [points[i] for i in band], [points[j] for j in piece]
                    table[np.ix_(band, piece)] = self._tile(*ends).astype("f4")  # as stored
                self._store.add({keys[i]: _packed(codes, table[i], is_missing[i]) for i in band})
        return table

    def _tile(self, origins: Sequence[Point], destinations: Sequence[Point]) -> Array:
        try:
            return self._server.table(origins, destinations)
        except Refused as refused:
            if refused.code != "TooBig" or len(origins) + len(destinations) == 2:
                raise
        if len(origins) > len(destinations):
            return np.vstack([self._tile(half, destinations) for half in _halves(origins)])
        return np.hstack([self._tile(origins, half) for half in _halves(destinations)])

    def lines(self, legs: Sequence[Leg]) -> dict[Leg, Array]:
        """Rows of lon and lat; none where there is no road."""
        keys = {leg: f"line {leg}" for leg in legs}
        known = dict(self._store.get(keys.values()))
        if missing := [leg for leg in keys if keys[leg] not in known]:
            server, new = self._server, dict[str, bytes]()
            with progress_bar.get()() as draw:
                for piece in _pieces(list(_chained(missing)), _LEGS_AT_ONCE):
                    draw("asking OSRM for the streets", len(new) / len(missing))
                    for leg, line in _lines(server, piece).items():
                        new[keys[leg]] = np.rint(line * 1e6).astype("<i4").tobytes()
            self._store.add(new)
            known |= new
        return {leg: np.frombuffer(known[keys[leg]], "<i4").reshape(-1, 2) / 1e6 for leg in keys}


def _chained(legs: Sequence[Leg]) -> Iterator[Leg]:
    """In an order in which most begin where the last one ended."""
    onward = defaultdict(list)
    for origin, destination in legs:
        onward[origin].append(destination)
    for here, _ in legs:
        while onward[here]:
            yield here, (there := onward[here].pop())
            here = there


def _lines(server: Server, legs: Sequence[Leg]) -> dict[Leg, Array]:
    """One route drives all the legs. It fails if any part of it has no road."""
    stops = [point for point, _ in groupby(point for leg in legs for point in leg)]
    try:
        found = dict(zip(pairwise(stops), server.lines(stops), strict=True))
        return {leg: found[leg] for leg in legs}
    except Refused as refused:
        if refused.code == "NoRoute" and len(legs) == 1:
            return {legs[0]: np.empty((0, 2))}
        if refused.code not in ("NoRoute", "TooBig") or len(legs) == 1:
            raise
    first, second = _halves(legs)
    return _lines(server, first) | _lines(server, second)


def _packed(codes: np.ndarray, legs: Array, where: np.ndarray) -> bytes:
    row = np.empty(where.sum(), _ROW)
    row["to"], row["leg"] = codes[where], legs[where]
    return row.tobytes()


def _pieces(items: Sequence[_Item], size: int) -> Iterator[Sequence[_Item]]:
    return (items[i : i + size] for i in range(0, len(items), size))


def _halves(items: Sequence[_Item]) -> Iterator[Sequence[_Item]]:
    return _pieces(items, (len(items) + 1) // 2)
