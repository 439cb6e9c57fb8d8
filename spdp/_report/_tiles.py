"""The base map that the user may name."""

import re
from typing import NamedTuple

from spdp._errors import InputError
from spdp._planning._lines import STREETS_CREDIT
from spdp._problem._instance import Instance

# The origin goes into the page's security policy, so it may hold nothing but a host and a port.
_TILES = re.compile(r"(https?://[\w.-]+(?::\d{1,5})?)/(?:[^\s{}]|\{[zxy]\})*", re.ASCII)


class Tiles(NamedTuple):
    url: str
    origin: str
    credit: str


def tiles_of(instance: Instance, url: str | None, credit: str | None) -> Tiles | None:
    tiles = tiles_at(url, credit)
    if tiles and any(site.lat is None for site in instance.sites):
        raise InputError("--tiles needs lat and lon for every site")
    return tiles


def tiles_at(url: str | None, credit: str | None) -> Tiles | None:
    if url is None:
        if credit is not None:
            raise InputError("--tiles-credit names the source of a base map, so it needs --tiles")
        return None
    match = _TILES.fullmatch(url)
    if not match or not all(part in url for part in ("{z}", "{x}", "{y}")):
        raise InputError(
            "--tiles needs an address such as https://HOST/{z}/{x}/{y}.png, "
            "with these three fields and no others"
        )
    return Tiles(url, match[1], (credit or "").strip() or STREETS_CREDIT)
