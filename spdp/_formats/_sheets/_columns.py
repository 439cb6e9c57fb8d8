"""The columns of each table, and which of them a heading means."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

POSITION = ("x", "y", "lat", "lon")
ENDS = ("pickup", "delivery")

_SYNONYMS = {
    "latitude": "lat",
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "qty": "quantity",
    "dropoff": "delivery",
}
# A last word that adds nothing after one of these. "Pickup time" alone could be either end.
_FILLERS = {
    "time": {"earliest", "latest", "service"},
    "min": {"service"},
    "minutes": {"service"},
    "name": {"site", "depot", "vehicle", *ENDS},
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST_HEADING = 80


@dataclass(frozen=True)
class Layout:
    """`anchors`: the columns that place a stop or a depot. `aliases`: other usual headings."""

    name: str
    columns: tuple[str, ...]
    needed: tuple[str, ...]
    anchors: tuple[str, ...]
    aliases: tuple[tuple[str, str], ...] = ()
    sheet_names: tuple[str, ...] = ()

    def exact(self, heading: str) -> str | None:
        """The column of this name, in any letter case and spacing, with any unit in brackets."""
        spellings = (heading, heading.replace("(", " ").replace("[", " "))
        return next(
            filter(None, (_by_key(self).get("".join(words_of(s))) for s in spellings)), None
        )

    def column(self, heading: str) -> str | None:
        """Also with a usual synonym, or its words the other way round: "Latest pickup time"."""
        words = [_SYNONYMS.get(word, word) for word in words_of(heading)]
        while len(words) > 1 and not _FILLERS.get(words[-1], set()).isdisjoint(words[:-1]):
            words.pop()
        key = "".join(words)
        return (
            self.exact(heading)
            or _by_key(self).get(key)
            or _by_key(self).get("".join(reversed(words)))
            or dict(self.aliases).get(key)
        )

    def misspelt(self, heading: str, present: set[str]) -> str | None:
        """The column that an unknown heading seems to mean. "pickup_date" is not "pickup_lat"."""
        words = words_of(heading)
        key = "".join(words)
        for column in sorted(self.columns, key=lambda column: (column in present, -len(column))):
            start, _, last = column.rpartition("_")
            absent = column not in present
            slips = 2 if len(last) > 5 and absent else int(len(last) > (2 if absent else 4))
            for cut in range(len(key)) if start else [0]:
                if _near(key[cut:], last, slips) and _near(key[:cut], start, 2 * absent):
                    return column
            if absent and last in ("earliest", "latest") and {start or last, last} <= set(words):
                return column
        return None


@lru_cache
def _by_key(layout: Layout) -> dict[str, str]:
    return {column.replace("_", ""): column for column in layout.columns}


@lru_cache(maxsize=1024)
def words_of(heading: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", heading[:_LONGEST_HEADING]).casefold()
    text = re.sub(r"\b(pick|drop)[ _-](up|off)", r"\1\2", _BRACKETS.sub(" ", text))
    return tuple(re.findall(r"[^\W_]+", text))


def unit_of(heading: str) -> str:
    """What a heading has in brackets: "kg" for "Quantity (kg)"."""
    if match := _BRACKETS.search(heading):
        return match[1].strip().casefold()
    return "min" if {"min", "minutes"} & set(words_of(heading)) else ""


def _near(a: str, b: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one word into the other."""
    if abs(len(a) - len(b)) > slips:
        return False
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    if a == b or not slips:
        return a == b
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])]
    if a[:2] == b[1::-1]:
        rests.append((a[2:], b[2:]))
    return any(_near(*rest, slips - 1) for rest in rests)


def _prefixed(prefixes: tuple[str, ...], *names: str) -> tuple[str, ...]:
    return tuple(f"{prefix}_{name}" for prefix in prefixes for name in names)


ORDERS = Layout(
    "orders",
    columns=(
        *("id", "profit", "quantity", "required"),
        *_prefixed(ENDS, "site", *POSITION, "earliest", "latest", "service"),
    ),
    needed=("id", "profit", "quantity"),
    anchors=_prefixed(ENDS, "site", *POSITION),
    aliases=(
        *((key, "id") for key in ("order", "orderid", "orderno", "ordernumber", "requestid")),
        *((end, f"{end}_site") for end in ENDS),
    ),
    sheet_names=("orders", "order", "requests"),
)
FLEET = Layout(
    "fleet",
    columns=(
        *("id", "count", "capacity"),
        *_prefixed(("depot",), "site", *POSITION),
        *("earliest", "latest", "speed"),
    ),
    needed=("id", "capacity"),
    anchors=_prefixed(("depot",), "site", *POSITION),
    aliases=(
        *(("vehicle", "id"), ("vehicleid", "id"), ("depot", "depot_site")),
        *(("depotearliest", "earliest"), ("depotlatest", "latest")),
    ),
    sheet_names=("fleet", "vehicles"),
)
SITES = Layout(
    "sites", ("id", *POSITION), ("id",), (), (("site", "id"), ("name", "id")), ("sites",)
)
SETTINGS = Layout(
    "instance", ("name", "time_notation", "start_date"), (), (), sheet_names=("instance",)
)
