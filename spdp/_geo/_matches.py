"""Whether a geocoder's matches for an address leave no doubt of where it is.

Nominatim offers what it can: the street for a missing house, a bus stop for a street, or the same
house in a town of a similar name.
"""

import re
import unicodedata
from collections import Counter

from pydantic import BaseModel, Field

from spdp._input._problems import listed, quoted
from spdp._problem._parts import Site
from spdp._problem._travel import distances_between

Verdict = dict[str, float] | str  # the lat and lon, or the doubt, to be told after the address

_ONE_PLACE = 0.05  # km; a house, its door and the shop in it are a match each
_STREET_RANK, _HOUSE_RANK = 26, 28


class Match(BaseModel):
    """As Nominatim gives it."""

    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    display_name: str
    address: dict[str, str]
    name: str | None = None
    place_rank: int = _HOUSE_RANK


def verdict_on(address: str, matches: list[Match]) -> Verdict:
    if not matches:
        return "has no match"
    words, widest = _words(address), min(matches, key=lambda match: match.place_rank)
    by_name = widest.place_rank >= _HOUSE_RANK  # otherwise the name is a street's or a town's
    if not (houses := [match for match in matches if _fits(words, match, by_name)]):
        what = "a town or an area" if widest.place_rank < _STREET_RANK else "a street"
        return f"matches only {'another place' if by_name else what}: {quoted(widest.display_name)}"
    apart = distances_between([Site("", lat=house.lat, lon=house.lon) for house in houses])
    if apart.max() > _ONE_PLACE:
        places = (f"{quoted(h.display_name)} at {h.lat}, {h.lon}" for h in houses)
        return f"has several matches: {listed(places, 3)}"
    return {"lat": houses[0].lat, "lon": houses[0].lon}


def _fits(words: Counter[str], match: Match, by_name: bool) -> bool:
    """It has the house number, or else the name, and lies in the town or the postcode if given."""
    parts, name = match.address, _words(match.name or "")
    numbers = [_words(number) for number in re.split("[;,]", parts.get("house_number", ""))]
    locality = _words(match.display_name) - name  # the parts have just one of two villages
    locality -= _words(" ".join(parts.get(key, "") for key in ("house_number", "road", "country")))
    rest = words - _words(parts.get("road", ""))
    if number := next((number for number in numbers if number and number <= rest), None):
        rest -= number
    elif by_name and any(numbers) and name and name <= words:
        rest -= name
        if any(word.isdigit() for word in rest - locality):
            return False
    else:
        return False
    return not rest or bool(rest & locality)


def _words(text: str) -> Counter[str]:
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return Counter(re.findall(r"\d+|[^\W\d_]+", plain))
