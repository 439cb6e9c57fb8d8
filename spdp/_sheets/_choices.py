"""What the user has decided: by flags, and else by a saved mapping or a sheet "columns"."""

import re
import shlex
import unicodedata
from collections import Counter, defaultdict
from copy import copy
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from spdp._errors import InputError, Problem
from spdp._input._problems import caveat, listed, log, quoted, suggestion
from spdp._sheets._cells._names import plain
from spdp._sheets._columns import LAYOUTS, ORDERS, SITES, TableLayout
from spdp._sheets._grid import MOST_COLUMNS, Grid
from spdp._sheets._headings._meanings import meanings_of
from spdp._sheets._headings._own import unit_of
from spdp._sheets._headings._signs import signs_in
from spdp._sheets._mapping import IGNORE, Proposal, TableMapping, Use, unknown_field, use_in
from spdp._sheets._options import ReadOptions

if TYPE_CHECKING:
    from spdp._sheets._tables._raw_table import RawTable

SKIP, DEPOT = "skip", "depot"  # in place of a value's translation
_OF_A_TABLE = re.compile(rf"\s*(?:({'|'.join(LAYOUTS)})\.)?(.*)", re.I | re.DOTALL)


class Choice(NamedTuple):
    """`uses`: what the heading is to be in each table that has such a field."""

    heading: str
    uses: dict[TableLayout, Use]
    reason: str


class Choices:
    def __init__(self, options: ReadOptions) -> None:
        self.saved, self._values, self.edits = options.mapping, options.values, options.edits
        self.titles = {name: saved.sheet for name, saved in self.saved.items()}
        for table, title in options.sheets:
            if table not in LAYOUTS:
                raise InputError(f"--sheet: the tables are {listed(LAYOUTS)}, not {quoted(table)}")
            self.titles[table] = title
        self._by_key: dict[str, list[Choice]] = defaultdict(list)
        self._used = Counter[str]()
        self._headings: list[str] = []
        for heading, field in options.columns:
            if not self._add(heading, field, "--column"):
                cause = unknown_field(field, *LAYOUTS.values())
                raise InputError(f"{flag(heading, field)}: {cause}")

    def add_sheet(self, grid: Grid) -> None:
        """A sheet of this name may also be someone's notes, which are left alone."""
        rows = islice(grid.rows(), MOST_COLUMNS)
        pairs = {row.number: [str(c) for c in row.cells if str(c).strip()][:2] for row in rows}
        pairs = {number: pair for number, pair in pairs.items() if len(pair) == 2}
        header = next((n for n, pair in pairs.items() if plain(pair[1]) == "field"), 0)
        if not header and not all(_uses(field) for _, field in pairs.values()):
            log.warning('%s: ignored, since its header is not "heading", "field"', grid.name)
            return
        flagged = set(self._by_key)
        for number, (heading, field) in pairs.items():
            is_due = number > header and name_key(heading) not in flagged and not self.saved
            if is_due and not self._add(heading, field, f"the sheet {quoted(grid.sheet)}"):
                raise InputError(grid.problem(unknown_field(field, *LAYOUTS.values()), number))

    def _add(self, heading: str, field: str, reason: str) -> bool:
        if uses := _uses(field):
            self._by_key[name_key(heading)].append(Choice(heading.strip(), uses, reason))
        return bool(uses)

    def has(self, layout: TableLayout, heading: str) -> bool:
        """Whether it is known to head a column of this table."""
        uses = [choice.uses.get(layout) for choice in self._by_key.get(name_key(heading), ())]
        saved = self.saved[layout.name].columns if layout.name in self.saved else {}
        names = [name for name in saved if name_key(name) == name_key(heading)]
        uses += (use for name in names for use in saved[name])
        return any(use and use.is_read for use in uses)

    def decided(self, table: "RawTable", orders: "RawTable") -> Proposal:
        """All that is decided of a table. Its other columns are undecided yet."""
        layout, columns = table.layout, table.columns
        self._headings += (column.heading for column in columns)
        chosen = Proposal(TableMapping({column.name: [] for column in columns}))
        for i, column in enumerate(columns):
            for key in (f"#{i + 1}", name_key(column.name), name_key(column.heading)):
                if choices := [c for c in self._by_key.get(key, ()) if layout in c.uses]:
                    chosen.mapping.columns[column.name] = [c.uses[layout] for c in choices]
                    chosen.reasons[column.name] = choices[0].reason
                    self._used[key] += 1
                    break
        names = {name_key(column.name): column.name for column in columns}
        if saved := self.saved.get(layout.name):
            _add_saved(chosen, saved, names, table.grid.name)
        claimed = {name_key(column.name) for column in orders.columns if table is not orders}
        for text, meant in self._values:
            own = text.removeprefix(f"{layout.name}.")
            for colon in re.finditer(":", own):
                key, cell = name_key(own[: colon.start()]), own[colon.end() :].strip()
                if key in names and (own != text or key not in claimed):
                    self._used[text] += 1
                    _add_value(chosen.mapping, names[key], cell, meant.strip())
        chosen.mapping.sheet = self.titles.get(layout.name)
        return chosen

    def unused(self, file: str) -> list[Problem]:
        """A sheet is for many days, and may name columns that today's lacks."""
        lost = (text for text, _ in self._values if not self._used[text])
        advice = 'a column and one of its cells, as in "Slot:AM=8:00-12:00"'
        problems = [Problem(f"--value: {quoted(text)} is not {advice}", file=file) for text in lost]
        for key, (choice, *_) in self._by_key.items():
            is_ignored = not any(use.is_read for use in choice.uses.values())
            is_rule = meanings_of(choice.heading) or signs_in(choice.heading) - {"note"}
            if self._used[key] > 1 and is_ignored and is_rule:
                advice = f"for one of them, write {flag(choice.heading, f'orders.{IGNORE}')}"
                caveat(file, f"{quoted(choice.heading)} is ignored in several tables; {advice}")
            if not self._used[key] and choice.reason == "--column":
                tables = " or ".join(t.name for t in choice.uses if t != SITES) or SITES.name
                name = quoted(choice.heading)
                cause = f"--column: there is no column {name} in the {tables}"
                cause += suggestion(choice.heading, self._headings)
                if key in map(name_key, self._headings):
                    cause = f"--column: only the {tables} have that field, and {name} is no"
                    cause += " column there"
                if is_ignored:
                    log.warning("%s: %s", file, cause)
                else:
                    problems.append(Problem(cause, file=file))
        return problems


def _add_value(mapping: TableMapping, name: str, cell: str, meant: str) -> None:
    if meant in (SKIP, DEPOT):
        getattr(mapping, meant).setdefault(name, []).append(cell)
    else:
        mapping.values.setdefault(name, {})[cell] = meant


def _add_saved(chosen: Proposal, saved: TableMapping, names: dict[str, str], where: str) -> None:
    """Under today's `names`, and with a doubt for each column that it needs and misses."""

    def today(entries: dict[str, Any]) -> dict[str, Any]:
        return {names[key]: copy(e) for n, e in entries.items() if (key := name_key(n)) in names}

    flagged = {name: uses for name, uses in chosen.mapping.columns.items() if uses}
    selectors = (saved.only, saved.skip, saved.depot)
    taken = {use.column for uses in flagged.values() for use in uses if use.is_read}
    uses = {
        n: [use for use in said if use.column not in taken] for n, said in saved.columns.items()
    }
    new = [name for name in names.values() if name not in today(uses) | flagged and name[0] != "#"]
    for name in (n for n in dict.fromkeys(chain(uses, *selectors)) if name_key(n) not in names):
        read = [use for use in uses.get(name, ()) if use.is_read]
        if read or any(name in selector for selector in selectors):
            advice = "correct the mapping, or put the column back"
            if new and read:
                read = [use._replace(unit="") for use in read] if any(map(unit_of, new)) else read
                flags = " ".join(flag("HEADING" if new[1:] else new[0], str(use)) for use in read)
                advice = f"new: {listed(map(quoted, new))}; if it was renamed, add {flags}"
            chosen.doubts.append(f"the mapping's column {quoted(name)} is gone; {advice}")
            chosen.pending |= {use.column for use in read}
        else:
            log.warning("%s: the mapping's column %s is gone", where, quoted(name))
    if new:
        log.warning("%s: new since the mapping was saved: %s", where, listed(map(quoted, new)))
    columns = today(uses) | flagged
    chosen.reasons = dict.fromkeys(columns, "the mapping") | chosen.reasons
    rest: dict[str, Any] = {
        k: today(getattr(saved, k)) for k in ("values", "only", "skip", "depot")
    }
    chosen.mapping = TableMapping(columns, fill=saved.fill, **rest)


def flag(heading: str, field: str, name: str = "--column") -> str:
    """As it is typed. Double quotes work in every shell, where nothing in them is expanded."""
    text = f"{heading}={field}"
    return f"{name} " + (shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"')


def value_flag(layout: TableLayout, heading: str, cell: str, meaning: str) -> str:
    """Without the table's name, a heading is that of the orders if they have it."""
    table = f"{layout.name}." * (layout is not ORDERS)
    return flag(f"{table}{heading}:{cell}", meaning, "--value")


def name_key(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().replace("_", " ").split())


def _uses(field: str) -> dict[TableLayout, Use]:
    table, name = match.groups() if (match := _OF_A_TABLE.fullmatch(field)) else (None, "")
    layouts = [LAYOUTS[table.lower()]] if table else LAYOUTS.values()
    return {layout: use for layout in layouts if (use := use_in(layout, name))}
