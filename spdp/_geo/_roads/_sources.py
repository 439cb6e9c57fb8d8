"""What `--roads` names: the map or the server of each profile."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from spdp._errors import InputError, Problem
from spdp._geo._roads._map import Map
from spdp._geo._roads._server import Server
from spdp._output._files import FilePath

_SYNONYMS = {
    "car": "auto drive driving driving-car van",
    "bicycle": "bike cargo-bike cargobike cycle cycling cycling-regular e-bike ebike",
    "foot": "foot-walking pedestrian walk walking",
}
_USUAL = {word: name for name, words in _SYNONYMS.items() for word in (name, *words.split())}
_ENDINGS = (".pbf", ".osm", ".osm.bz2", ".osm.gz")


def usual_name(profile: str) -> str:
    return _USUAL.get(re.sub("[ _]", "-", profile.casefold()), profile)


def sources_in(
    given: FilePath | Mapping[str, FilePath] | Iterable[FilePath],
) -> dict[str, Map | Server]:
    """By the profile's usual name. Unless one is named, a map is for all and a server for cars."""
    pairs: Iterable[tuple[str | None, FilePath]]
    if isinstance(given, Mapping):
        pairs = given.items()
    else:
        pairs = map(_pair, [given] if isinstance(given, str | os.PathLike) else given)
    named: dict[str, Map | Server] = {}
    general: dict[str, Map | Server] = {}
    for profile, place in pairs:
        text = os.fspath(place)
        is_url = "://" in text
        sources = named if profile or is_url else general
        for name in [usual_name(profile or "car")] if sources is named else _SYNONYMS:
            if name in sources:
                advice = "name the profile of each, as in bicycle=http://host:5001"
                raise InputError(f"--roads is given twice for the profile {name}; {advice}")
            sources[name] = Server(text, name) if is_url else _map(text, name)
    return general | named


def _pair(place: FilePath) -> tuple[str | None, FilePath]:
    is_text = isinstance(place, str) and not os.path.exists(place)
    match = re.fullmatch(r"([^=:/\\]+)=(.+)", str(place)) if is_text else None
    return (match[1], match[2]) if match else (None, place)


def _map(text: str, profile: str) -> Map:
    path = Path(text).expanduser().absolute()
    if not os.path.isfile(path):
        cause = "there is no such map file; the address of a server begins with http:// or https://"
    elif not os.access(path, os.R_OK):
        cause = "cannot read: permission denied"
    elif not path.name.endswith(_ENDINGS):
        cause = (
            "a map is an OpenStreetMap file whose name ends in .osm.pbf, .osm, .osm.bz2 or .osm.gz"
        )
    elif profile not in _SYNONYMS:
        cause = f'a map has the profiles car, bicycle and foot; "{profile}" needs a server'
    else:
        return Map(path, text, profile)
    raise InputError(Problem(cause, file=re.sub(r"^[^/\\]*:.*@", "", text) or "--roads"))
