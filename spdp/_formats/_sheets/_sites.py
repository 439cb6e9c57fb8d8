"""Sites are not listed in a sheet: they are gathered from the rows that mention them."""

import math
from typing import NamedTuple

from spdp._errors import Problem
from spdp._formats._json import tidy
from spdp._formats._problems import quoted, suggestion
from spdp._formats._sheets._columns import POSITION
from spdp._formats._sheets._table import Table
from spdp._formats._sheets._values import Values
from spdp._parts import Site

UNREAD = "\0"  # stands in for the site of a row whose mistake is already told


class Mention(NamedTuple):
    table: Table
    row: int
    prefix: str
    position: dict[str, float]

    def problem(self, cause: str, key: str = "site") -> Problem:
        return self.table.problem(cause, self.row, self.prefix + key)


class SiteList:
    """A name needs its position only once, and a position needs no name."""

    def __init__(self) -> None:
        self.mentions: dict[str, Mention] = {}
        self.unread: set[str] = {UNREAD}

    def add(
        self, table: Table, row: int, values: Values, prefix: str, name_key: str = "site"
    ) -> str:
        """Note the site of a row, and return its id."""
        position = {key: values[prefix + key] for key in POSITION if prefix + key in values}
        columns = {prefix + key for key in (name_key, *POSITION)}
        unread = (
            any(values.get(column, 0) is None for column in columns) or columns & table.misspelt
        )
        mention = Mention(table, row, prefix, {} if unread else position)
        name = values.get(prefix + name_key) or _text(mention.position) or UNREAD
        if unread:
            self.unread.add(name)
        elif name == UNREAD and columns & table.headings.keys():
            table.complain(f"the {prefix.rstrip('_') or 'row'} has no site and no position", row)
        first = self.mentions.setdefault(name, mention)
        if not first.position and mention.position:
            self.mentions[name] = mention
        elif mention.position and not _same(first.position, position):
            there = f"row {first.row}" + (f" of {first.table.grid.name}" * (first.table != table))
            table.problems.append(
                mention.problem(
                    f"site {quoted(name)} has two positions: ({_text(position)}) here, and "
                    f"({_text(first.position)}) in {there}"
                )
            )
        return name

    def sites(self) -> list[Site]:
        return [Site(name, **mention.position) for name, mention in self.mentions.items()]

    def without_position(self, name: str) -> str:
        placed = [other for other, mention in self.mentions.items() if mention.position]
        advice = suggestion(name, placed[:500], 0.75) or "; give its position, or --distances"
        return f"unknown site {quoted(name)}: no row has a position for it{advice}"


def _text(position: dict[str, float]) -> str:
    return " ".join(str(tidy(value)) for value in position.values())


def _same(a: dict[str, float], b: dict[str, float]) -> bool:
    """A spreadsheet keeps 15 digits."""
    return a.keys() == b.keys() and all(math.isclose(a[k], b[k], rel_tol=1e-14) for k in a)
