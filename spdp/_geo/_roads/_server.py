"""Asking an OSRM server, and trusting nothing in its answers."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from http.client import responses
from itertools import accumulate, pairwise
from typing import Any, TypeVar
from urllib.parse import unquote

import numpy as np
import urllib3
from numpy.typing import NDArray

from spdp._errors import InputError, Problem
from spdp._geo._http import NoAnswer, fetch, parts_of
from spdp._input._problems import refusal

Point = tuple[float, float]  # lon, lat
Array = NDArray[np.float64]
_Result = TypeVar("_Result")

_RETRIES = urllib3.Retry(
    total=3,
    connect=2,
    read=1,
    backoff_factor=0.3,
    status_forcelist=(429, 500, 502, 503, 504),
    raise_on_status=False,
    retry_after_max=5,
)
_LARGEST_ANSWER = 200_000_000
# If all points of a request are near one scrap of road that leads nowhere, OSRM puts them there,
# and otherwise on the main network. With these in each table, a leg owes nothing to the others.
_FAR_APART = [(-170.0, -80.0), (170.0, 80.0)]


class Refused(InputError):
    """The server understood, and said no with this `code`."""

    code = ""


class Server:
    """One profile's router. It is asked directly, never through a proxy."""

    tile = 100  # the most sources, and the most destinations, that OSRM takes by default
    patience = 15.0  # seconds for one answer
    is_cached = True

    def __init__(self, url: str, profile: str) -> None:
        if not (parts := parts_of(url)) or "@" in parts.request_uri + (parts.fragment or ""):
            like = "http://host:5000, with signs in a password written like %2F"
            raise InputError(f"--roads: the address must be like {like}")
        self._url = parts._replace(auth=None, query=None, fragment=None).url.rstrip("/")
        self.name = self._url
        self._query = f"&{parts.query}" if parts.query else ""
        self._headers = urllib3.make_headers(
            user_agent="spdp",
            basic_auth=parts.auth and unquote(parts.auth),
            basic_auth_encoding="utf-8",
        )
        self._profile = profile
        self._pool: urllib3.PoolManager | None = None
        self.of_map = ""  # the identity of the map that it serves, if that is ours

    def identity(self) -> str:
        """One address may serve cars today and bicycles tomorrow."""
        return self.of_map or f"{self._profile} {self._url}{self._query}"

    def detached(self, is_cached: bool) -> "Server":
        """A copy that can be sent to another process."""
        other = copy(self)
        other.is_cached, other._pool = is_cached, None
        return other

    @contextmanager
    def serving(self) -> Iterator["Server"]:
        session, timeout = copy(self), urllib3.Timeout(connect=5, read=self.patience)
        pool = urllib3.PoolManager(headers=self._headers, timeout=timeout, retries=_RETRIES)
        with pool as session._pool:
            yield session

    def snapped(self, points: Sequence[Point]) -> Array:
        """For each point, the lon and lat of the nearest road and the metres to it."""

        def read(answer: Any) -> Array:
            rows = [[*source["location"], source["distance"]] for source in answer["sources"]]
            return _numbers(rows, len(points), 3)

        return self._table(points, points[:1], read)

    def table(self, origins: Sequence[Point], destinations: Sequence[Point]) -> Array:
        """Whole metres and seconds, on the last axis."""

        def read(answer: Any) -> Array:
            shape = len(origins), len(destinations)
            both = np.dstack(
                [_numbers(answer[key], *shape, has_gaps=True) for key in ("distances", "durations")]
            )
            both[np.isnan(both).any(axis=2)] = np.inf
            return np.floor(both.clip(0) + 0.5)

        return self._table(origins, destinations, read)

    def lines(self, points: Sequence[Point]) -> list[Array]:
        """The way from each point to the next. As in a table, a vehicle may turn at a stop."""

        def read(answer: Any) -> list[Array]:
            route = answer["routes"][0]
            sizes = (len(leg["annotation"]["datasources"]) for leg in route["legs"])
            ends = [0, *accumulate(sizes)]
            line = _numbers(route["geometry"]["coordinates"], ends[-1] + 1, 2)
            if len(ends) != len(points) or abs(line).max() > 180:
                raise ValueError
            return [line[start : end + 1] for start, end in pairwise(ends)]

        # Any annotation counts the segments of each leg, and this one is the shortest.
        query = "overview=full&geometries=geojson&annotations=datasources&continue_straight=false"
        return self._ask("route", points, query, read)

    def _table(
        self, origins: Sequence[Point], destinations: Sequence[Point], read: Callable[[Any], Array]
    ) -> Array:
        points = [*origins, *destinations, *_FAR_APART]
        places = list(map(str, range(len(origins) + len(destinations))))
        query = (
            f"sources={';'.join(places[: len(origins)])}"
            f"&destinations={';'.join(places[len(origins) :])}"
            f"&radiuses={';'.join(['unlimited'] * len(points))}&annotations=distance,duration"
        )
        return self._ask("table", points, query, read)

    def _ask(
        self, service: str, points: Sequence[Point], query: str, read: Callable[[Any], _Result]
    ) -> _Result:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        path = f"/{service}/v1/driving/{places}?{query}&generate_hints=false{self._query}"
        assert self._pool is not None
        try:
            status, body = fetch(self._pool, self._url + path, self.patience, _LARGEST_ANSWER)
        except NoAnswer as error:
            raise refusal(self.name, str(error)) from None
        try:
            answer = json.loads(body)
            if (code := answer["code"]) == "Ok" and status == 200:
                return read(answer)
            words = f"{code}: {answer.get('message', '')}"[:200]
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
            if status == 200:
                raise refusal(self.name, f"the answer is not OSRM's {service}") from None
            code, words = "TooBig" * (status == 414), responses.get(status, "unknown")
        cause = f"the server refuses, with status {status} ({words})"
        refused = Refused(Problem(cause, file=self.name))
        refused.code = code
        raise refused


def _numbers(rows: Any, *shape: int, has_gaps: bool = False) -> Array:
    """A null is NaN. Raises `ValueError` for what cannot be metres, seconds or degrees."""
    array = np.array(rows, float)
    if array.shape != shape or (abs(array) > 1e9).any() or (not has_gaps and np.isnan(array).any()):
        raise ValueError
    return array
