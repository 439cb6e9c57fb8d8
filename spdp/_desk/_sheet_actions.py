"""What a dispatcher does to a day's orders and fleet. Each action returns its name for undoing."""

from typing import Literal

from spdp._desk._day import DeskDay
from spdp._desk._reading import remembered
from spdp._desk._state import DaySource, FleetSource, Setting, StoredFile, TableName
from spdp._errors import InputError
from spdp._input._problems import quoted
from spdp._sheets._cells._notes import note_in
from spdp._sheets._choices import name_key
from spdp._sheets._columns import LAYOUTS, ORDERS
from spdp._sheets._mapping import unknown_field, use_in
from spdp._sheets._tables._raw_table import RawTable


def correct(
    day: DeskDay, kind: Literal["column", "value"], table: TableName, name: str, meaning: str
) -> str:
    """An empty `meaning` takes the correction back."""
    said, layout = _changing(day).corrections, LAYOUTS[table]
    if (
        kind == "column"
        and meaning
        and not use_in(layout, meaning := meaning.removeprefix(f"{table}."))
    ):
        raise InputError(unknown_field(meaning, layout))
    own = said.columns.setdefault(table, {}) if kind == "column" else said.values
    own.pop(name, None)
    own |= {name: meaning} if meaning else {}
    return _remember(day, f"the reading of {quoted(name)}")


def choose_setting(day: DeskDay, name: Setting, value: str) -> str:
    settings = _changing(day).corrections.settings
    settings.pop(name, None)
    settings |= {name: value} if value else {}
    if name == "sheet":  # its rows and columns are others
        day.source.edits.pop("orders", None)
        day.source.corrections.columns.pop("orders", None)
    return _remember(day, "the setting")


def mend_row(day: DeskDay, table: TableName, row: int | None, cells: dict[int, str]) -> str:
    """Without a `row` it is a new one."""
    _changing(day)
    return f"the change of row {with_row(day, table, row, cells)}"


def leave_row(day: DeskDay, table: TableName, row: int, is_out: bool) -> str:
    """A row that is taken back is as its file has it."""
    edits = _changing(day).edits.setdefault(table, {})
    edits.pop(row, None)
    edits |= {row: None} if is_out else {}
    return f"{'leaving out' if is_out else 'taking back'} row {row}"


def add_carried(day: DeskDay) -> str:
    """The rows that an earlier day has left, but for the orders that this one has already."""
    _changing(day)
    table = (found := day.inspection()).sheets.tables[ORDERS]
    places = {name_key(column.name): i for i, column in enumerate(table.columns)}
    named = (c for c in found.columns if c.layout is ORDERS and "id" in map(str, c.uses))
    keys = [name_key(column.name) for column in named] or list(places)
    known = {
        tuple(note_in(table.columns[places[k]].cells[i]) for k in keys)
        for i in range(len(table.rows))
    }
    for row in day.around.store.recall("carried", {}).get("rows", []):
        if lost := [heading for heading in row if name_key(heading) not in places]:
            raise InputError(f"they have a column {quoted(lost[0])}, which today's orders lack")
        cells = {name_key(heading): text for heading, text in row.items()}
        if tuple(cells.get(key, "") for key in keys) not in known:
            _add(
                day.source,
                "orders",
                _table_end(table),
                {places[k]: text for k, text in cells.items()},
            )
    day.memory["carried"] = {}
    return "adding the orders that were left"


def decline_carried(day: DeskDay) -> str:
    """They stay with their own day, whose closing still has them."""
    day.memory["carried"] = {}
    return "declining the orders that were left"


def set_fleet(day: DeskDay, form: list[dict[str, str]], file: StoredFile | None = None) -> str:
    """With neither, the fleet is the workbook's own."""
    source = _changing(day)
    source.fleet = FleetSource(file=file, form=form)
    source.edits.pop("fleet", None)
    source.corrections.columns.pop("fleet", None)
    day.inspection()
    day.memory |= {"fleet": source.fleet.model_dump()} if form or file else {}
    return "the change of the fleet"


def with_row(day: DeskDay, table: TableName, row: int | None, cells: dict[int, str]) -> int:
    raw = day.inspection().sheets.tables.get(LAYOUTS[table])
    if raw is None or not set(cells) <= set(range(len(raw.columns))):
        raise InputError(f"the {table} have no such column")
    if row is None:
        return _add(day.source, table, _table_end(raw), cells)
    edits = day.source.edits.setdefault(table, {})
    edits[row] = (edits.get(row) or {}) | cells
    return row


def _table_end(table: RawTable) -> int:
    return max((row.number for row in table.given), default=table.header.number)


def _add(source: DaySource, table: TableName, last: int, cells: dict[int, str]) -> int:
    edits = source.edits.setdefault(table, {})
    edits[row := max([last, *edits]) + 1] = cells
    return row


def _changing(day: DeskDay) -> DaySource:
    """A plan and the decisions on it are of the day as it was read."""
    state = day.state
    if state.phase != "planning":
        raise InputError('the plan is out; enter changes under "Run the day"')
    state.draft, state.follows = None, True
    return state.source


def _remember(day: DeskDay, label: str) -> str:
    day.memory |= remembered(day.around.store, day.inspection(), day.source.corrections)
    return label


SHEET_ACTIONS = (
    correct,
    choose_setting,
    mend_row,
    leave_row,
    add_carried,
    decline_carried,
    set_fleet,
)
