"""One record for each order, from a row for each of its stops or its lines."""

from collections import defaultdict
from logging import INFO

from spdp._input._problems import caveat, quoted
from spdp._sheets._choices import flag
from spdp._sheets._columns import ENDS, ORDERS
from spdp._sheets._mapping import IGNORE, PER_ORDER, PER_PIECE
from spdp._sheets._reading._table import Record, SheetTable, Values, row_list
from spdp._sheets._shapes._stops import ANCHORS, ends_in


class Conflict(Exception):
    """Two rows of an order disagree in this column. Without one, they are the same row twice."""


def join_rows(table: SheetTable) -> None:
    """The rows with one id become its first. A stop's load may have a sign."""
    _multiply(table)
    for record in table.records if "stop_type" in table.headings else ():
        loads = [column for column in table.columns("load") if record.values.get(column)]
        record.values.update({column: abs(record.values[column]) for column in loads})
    orders: dict[str | int, list[Record]] = defaultdict(list)
    for record in (record for record in table.records if record.row not in table.depots):
        orders[record.values.get("id") or record.row].append(record)
    joined = []
    for name, (first, *rest) in (order for order in orders.items() if order[1][1:]):
        try:
            _join(table, first, rest)
        except Conflict as conflict:
            column = str(conflict)
            window = table.headings.get(f"{column.partition('_')[0]}_window", column)
            other = table.headings.get(column, window)
            cause = f"duplicate id {quoted(name)}: row {first.row} has it too, with "
            cause += f"another {quoted(other)}" if other else "the same cells"
            if table.headings.get("id", "id").lower() != "id" and "stop_type" not in table.headings:
                cause += f"; to number the rows instead, add {flag(table.headings['id'], IGNORE)}"
            table.complain(cause, rest[0].row, "id")
        else:
            joined += [record.row for record in (first, *rest)]
            table.joined |= {record.row: first.row for record in rest}
    if joined:
        table.records = [record for record in table.records if record.row not in table.joined]
        is_once = PER_ORDER in table.modes.values() or "stop_type" in table.headings
        cause = "the rows with one id are one order, whose lines add up"
        cause += ", and an amount that they repeat counts once" * is_once
        caveat(table.grid.name, f"{row_list(sorted(joined))}: {cause}", INFO)


def _multiply(table: SheetTable) -> None:
    columns = [column for column, mode in table.modes.items() if mode == PER_PIECE]
    for record in table.records:
        pieces = record.values.pop("pieces", "")
        for column in (column for column in columns if record.values.get(column)):
            if pieces == "":
                table.complain("this is for one piece, but no pieces are given", record.row, column)
            record.values[column] *= pieces or 0


def _join(table: SheetTable, first: Record, rest: list[Record]) -> None:
    """First the lines of each stop, and then the two stops. Raises `Conflict`."""
    if any((record.cells, record.notes) == (first.cells, first.notes) for record in rest):
        raise Conflict
    for column in (f"{end}_service" for end in ENDS):
        lines = [record.values for record in (first, *rest) if record.values.get(column)]
        if len(set(stays := [values[column] for values in lines])) > 1:
            for values in lines:
                values[column] = sum(stays)
    stops: dict[tuple[str, ...], Values] = defaultdict(dict)
    notes: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    ends: tuple[str, ...] = ()
    for record in (first, *rest):
        ends = ends_in(record.values) or ends
        stops[ends] = _merged(table, stops[ends], _handed_back(table, record), adds_up=True)
        for end in ends:
            table.stop_rows.setdefault((first.row, end), record.row)
        for heading, text in record.notes.items():
            notes[heading][text].update(ends)
    if len(stops) == 1:
        (values,) = stops.values()
    elif stops.keys() == {(end,) for end in ENDS}:
        values = _merged(table, _as_return(*(stops[end,] for end in ENDS)), stops[ENDS[1],])
    else:
        raise Conflict(next(c for c in ORDERS.anchors if any(c in s for s in stops.values())))
    first.values.clear()
    first.values.update(values)
    for record in rest:
        first.cells.update(record.cells | first.cells)
    for heading, texts in notes.items():
        said = (f"{min(at)}: {t}" if len(at) == 1 < len(stops) else t for t, at in texts.items())
        first.notes[heading] = "; ".join(said)


def _handed_back(table: SheetTable, line: Record) -> Values:
    """A line of empties makes no room for the others."""
    values = dict(line.values)
    for column in (column for column in table.columns("load") if column.startswith("quantity")):
        if (values.get(column) or 0) < 0:
            values[f"return_{column}"] = -values.pop(column)
            caveat(table.grid.name, f"row {line.row}: a load below 0 is what the stop hands back")
    return values


def _as_return(pickup: Values, delivery: Values) -> Values:
    """A pickup at the place of the delivery is what that stop hands back."""
    places = zip(*ANCHORS.values(), strict=True)
    if any(pickup.get(one) != delivery.get(other) for one, other in places):
        return pickup
    renamed = ((c.replace("pickup_", "delivery_", 1), value) for c, value in pickup.items())
    return {f"return_{c}" if c.startswith("quantity") else c: value for c, value in renamed}


def _merged(table: SheetTable, values: Values, others: Values, adds_up: bool = False) -> Values:
    """Unless amounts add up, one may stand in either row or in both."""
    merged = values | others
    for column in (column for column in others if column in values):
        kind, one, other = ORDERS[column].kind, values[column], others[column]
        is_summed = (kind == "load" or column == "profit") and table.modes.get(column) != PER_ORDER
        if one is None or other is None:
            merged[column] = None
        elif column.startswith("skills") or (is_summed and adds_up):
            merged[column] = one + other
        elif kind == "truth" or (is_summed and (not (one and other) or one == other)):
            merged[column] = one or other
        elif is_summed and column == "profit":
            merged[column] = one + other
        elif one != other:
            raise Conflict(column)
    return merged
