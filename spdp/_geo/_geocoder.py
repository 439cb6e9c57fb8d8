"""Asking a Nominatim server for addresses, within its usage policy, and keeping its answers."""

import hashlib
import ipaddress
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import urllib3
from geopy import Nominatim
from geopy.adapters import BaseSyncAdapter
from geopy.exc import GeocoderServiceError
from geopy.extra.rate_limiter import RateLimiter
from pydantic import TypeAdapter, ValidationError

from spdp._errors import InputError
from spdp._geo._http import NoAnswer, body_of, telling_why
from spdp._geo._matches import Match, Verdict, verdict_on
from spdp._input._problems import log, refusal
from spdp._output._files import write_atomically
from spdp._runtime._cache import cache_folder

_MATCHES = TypeAdapter(list[Match])
_USER_AGENT = "spdp (pickup and delivery planner)"
_PATIENCE = 15.0  # seconds for one answer
_LARGEST_ANSWER = 5_000_000
_DOUBT_LASTS = 24 * 3600  # seconds; by then the map may have the address


class Geocoder:
    """Each answer has its own file, so a run that breaks off keeps what it has learnt."""

    def __init__(self, url: str) -> None:
        parts = urllib3.util.Url()
        with suppress(ValueError):
            parts = urllib3.util.parse_url(url)
        if parts.scheme not in ("http", "https") or not parts.host or set(url) & set("@?#"):
            raise InputError("--geocoder must be like http://host:8080, with no login and no query")
        self._url = parts.url.rstrip("/").removesuffix("/search")
        self._pause = 0 if _is_loopback(parts.host) else 1
        self._folder = cache_folder("addresses")

    def find(self, address: str) -> Verdict:
        """Raises `InputError` if the server fails. Nothing is tried again."""
        key = f"{self._url} {address.casefold()}".encode(errors="replace")
        file = self._folder / f"{hashlib.sha256(key).hexdigest()[:32]}.json"
        with suppress(OSError, ValidationError):
            verdict = verdict_on(address, _MATCHES.validate_json(file.read_bytes()))
            if not isinstance(verdict, str) or time.time() - file.stat().st_mtime < _DOUBT_LASTS:
                return verdict
        try:
            found = _search(self._url, self._pause)(
                address, exactly_one=False, limit=40, addressdetails=True, timeout=_PATIENCE
            )
        except GeocoderServiceError as error:
            raise refusal(self._url, f"cannot look up addresses: {error}") from None
        matches = _MATCHES.validate_python([location.raw for location in found or ()])
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomically(file, _MATCHES.dump_json(matches))
        except (OSError, InputError):
            advice = "SPDP_CACHE_DIR names another folder"
            log.warning("%s: cannot keep the addresses there; %s", self._folder, advice)
        return verdict_on(address, matches)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


@cache  # so that the pause also holds from one sheet to the next
def _search(url: str, pause: float) -> Callable[..., Any]:
    scheme, domain = url.split("://", 1)
    server = Nominatim(
        scheme=scheme, domain=domain, user_agent=_USER_AGENT, adapter_factory=_Adapter
    )
    return RateLimiter(
        server.geocode,
        min_delay_seconds=pause,
        max_retries=0,
        error_wait_seconds=pause,
        swallow_exceptions=False,
    )


class _Adapter(BaseSyncAdapter):
    """geopy's own follow redirects, wait for an answer without end, and take {} for no match."""

    def get_json(self, url: str, *, timeout: float, headers: Mapping[str, str]) -> Any:
        # Otherwise the server gives one of two houses that have the same address.
        text = self.get_text(f"{url}&dedupe=0", timeout=timeout, headers=headers)
        try:
            return _MATCHES.dump_python(_MATCHES.validate_json(text))
        except ValidationError:
            raise GeocoderServiceError("the answer is not Nominatim's") from None

    def get_text(self, url: str, *, timeout: float, headers: Mapping[str, str]) -> str:
        deadline = time.monotonic() + timeout
        try:
            with (
                telling_why(timeout),
                urllib3.PoolManager(headers=headers, timeout=timeout, retries=False) as pool,
                pool.request("GET", url, redirect=False, preload_content=False) as answer,
            ):
                if answer.status != 200:
                    raise GeocoderServiceError(f"status {answer.status} ({answer.reason})")
                return body_of(answer, deadline, _LARGEST_ANSWER).decode(errors="replace")
        except NoAnswer as cause:
            raise GeocoderServiceError(str(cause)) from None
