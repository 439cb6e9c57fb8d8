"""The cells of every plan's tables. They are those of `spdp plan`; the page only arranges them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from spdp._output._cells import _csv_cell
from spdp._output._tables import Cell, Column
from spdp._output._text import spelt_out
from spdp._planning._directions import note_columns
from spdp._planning._dispatch import Dispatch
from spdp._planning._loading import date_text, loading_order
from spdp._planning._schedule import Duty
from spdp._planning._unserved import Unserved
from spdp._problem._parts import Request


class Cells:
    """Keeps each distinct text once. A row holds their numbers, one for each of the `keys`.

    The dispatch may be that of any plan: only its way of making rows is used.
    """

    def __init__(self, dispatch: Dispatch) -> None:
        self._dispatch = dispatch
        self._flat = dispatch.flat_columns()
        self._headings = {key: own for own, key in note_columns(dispatch.instance).items()}
        self._keys: dict[str, Cell] = {}  # as an ordered set
        self._texts = {"": 0}
        self._quotes: dict[int, float] = {}
        self._sheets: dict[frozenset[str], list[tuple[str, str]]] = {}
        self.number = lru_cache(maxsize=None, typed=True)(self._number)

    def _number(self, cell: Cell) -> int:
        return self._texts.setdefault("" if cell is None else str(cell), len(self._texts))

    def reason(self, entry: Unserved) -> int:
        """The number of its text, by which `tables` also has the price of a request that fits."""
        number = self.number(entry.reason)
        if entry.kind == "fits":
            extra = entry.extra_distance if entry.extra_cost is None else entry.extra_cost
            self._quotes[number] = round(extra or 0.0, 2)
        return number

    def of_duty(self, duty: Duty) -> dict[str, Any]:
        """Its rows, and the columns of its driver's sheet."""
        rows = self._dispatch.rows(duty)
        filled = frozenset(key for row in rows for key, cell in row.items() if cell is not None)
        if filled not in self._sheets:
            self._sheets[filled] = list(map(self._named, self._dispatch.driver_table(duty).columns))
        instance = self._dispatch.instance
        return {
            "rows": list(map(self._row, rows)),
            "sheet": self._sheets[filled],
            "date": date_text(instance, duty),
            "loading": loading_order(instance, duty),
        }

    def of_unserved(self, request: Request) -> list[int]:
        return self._row(self._dispatch.unserved_row(request))

    def tables(self) -> dict[str, Any]:
        """Call it last. `guarded` has the texts that CSV holds otherwise, as it holds them."""
        header = [column.key for column in self._flat]
        pairs = ((text, _csv_cell(spelt_out(text))) for text in (*header, *self._texts))
        return {
            "keys": list(self._keys),
            "texts": list(self._texts),
            "quotes": self._quotes,
            "header": header,
            "guarded": [(text, safe) for text, safe in pairs if text != safe],
            "setup": [self._named(c) for c in self._flat if c.key in ("setup", "setup_min")],
        }

    def _row(self, row: Mapping[str, Cell]) -> list[int]:
        self._keys |= row
        return list(map(self.number, map(row.get, self._keys)))

    def _named(self, column: Column) -> tuple[str, str]:
        ours = column.title[:1].upper() + column.title[1:]
        return column.key, self._headings.get(column.key, ours)
