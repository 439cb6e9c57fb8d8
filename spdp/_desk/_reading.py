"""A day's files, read with the dispatcher's corrections, which are remembered for each export."""

import io
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from spdp._desk._fleet_form import FORM, fleet_workbook
from spdp._desk._state import Corrections, DaySource, FleetSource, StoredFile
from spdp._desk._store import DeskStore
from spdp._desk._wording import plainly
from spdp._errors import InputError
from spdp._formats._inspection import Inspection, inspection_of
from spdp._formats._instances import read_options
from spdp._geo._roads._network import RoadNetwork
from spdp._input._problems import keeping_caveats, keeping_quiet
from spdp._sheets._choices import name_key
from spdp._sheets._columns import FLEET
from spdp._sheets._grid import Cell

_ALIKE = 0.5  # of two exports' headings, if they are of one kind
_MOST_EXPORTS = 50


class Surroundings(NamedTuple):
    store: DeskStore
    roads: RoadNetwork | None = None
    geocoder: str | None = None
    tiles: dict[str, str] | None = None  # the fields of `Tiles`


def named(name: str, content: bytes) -> io.BytesIO:
    file = io.BytesIO(content)
    file.name = name
    return file


def opened(store: DeskStore, file: StoredFile) -> io.BytesIO:
    return named(file.name, store.content(file))


def inspected(around: Surroundings, source: DaySource) -> Inspection:
    """Raises `InputError` only if there is no table."""
    roads = around.roads and around.roads.offered(is_cached=True)
    fleet, store = source.fleet, around.store
    given = fleet.file and opened(store, fleet.file)
    if fleet.form:
        with keeping_quiet():
            uses = (use for c in _orders_alone(store, source).columns for use in c.uses)
        is_planar = any(use.column.endswith("_x") or use.unit.startswith("x ") for use in uses)
        given = named(FORM, fleet_workbook(fleet.form, is_planar))
    options = replace(_options(source), fleet=given, roads=roads, geocoder=around.geocoder)
    with keeping_caveats() as caveats:
        found = inspection_of(opened(store, source.orders), options)
    told = [plainly(text) for text in caveats if "--column changes this" not in text]
    return replace(found, instance=found.instance and found.instance._with(caveats=told))


def _options(source: DaySource) -> Any:
    said, settings = source.corrections, source.corrections.model_dump()["settings"]
    columns = [
        f"{h}={table}.{field}" for table, own in said.columns.items() for h, field in own.items()
    ]
    if title := settings.pop("sheet", None):
        settings["sheets"] = {"orders": title}
    options = read_options(columns=columns, values=said.values, **settings)
    return replace(options, edits=source.model_dump()["edits"])


def _orders_alone(store: DeskStore, source: DaySource) -> Inspection:
    return inspection_of(opened(store, source.orders), _options(source))


def rows_by_table(found: Inspection) -> dict[str, list[list[Cell]]]:
    """With their headers, and as they were mended."""
    return {
        layout.name: [table.header.cells, *(row.cells for row in table.rows)]
        for layout, table in found.sheets.tables.items()
    }


def source_of(store: DeskStore, name: str, content: bytes) -> DaySource:
    """Of a new export, with what is remembered. Raises `InputError` if no setting could read it."""
    found, known = None, store.recall("exports", [])
    try:
        with keeping_quiet():
            found = inspection_of(named(name, content), read_options())
    except InputError as error:
        if not any(flag in str(error) for flag in ("--sheet", "--encoding")):
            raise
    if found and sum(column.layout is not FLEET for column in found.columns) < 2:
        raise InputError(f"{name}: this is no table of orders; it has fewer than two columns")
    source = DaySource(orders=store.add_file(name, content))
    for export in known if found is None else ():  # one's settings may open it
        with suppress(InputError), keeping_quiet():
            said = Corrections(settings=export["corrections"]["settings"])
            found = found or _orders_alone(store, source.model_copy(update={"corrections": said}))
    if not found or FLEET not in found.sheets.tables:
        source.fleet = FleetSource.model_validate(store.recall("fleet", {}))
    if found and (alike := _alike(known, found)):
        source.corrections = _for_today(
            Corrections.model_validate(alike["corrections"]), found, source
        )
    return source


def _headings(found: Inspection) -> set[str]:
    return {name_key(column.name) for column in found.columns if column.layout is not FLEET}


def _alike(known: list[Any], found: Inspection) -> Any:
    own = _headings(found)

    def likeness(export: Any) -> float:
        other = set(export["headings"])
        return len(own & other) / len(own | other)

    best = max(known, key=likeness, default=None)
    return best if best and likeness(best) >= _ALIKE else None


def _for_today(said: Corrections, found: Inspection, source: DaySource) -> Corrections:
    """Without what names a column that is gone, or another day."""
    today = {name_key(column.name) for column in found.columns}
    return Corrections(
        columns={
            table: {
                h: f
                for h, f in own.items()
                if name_key(h) in today or (table == "fleet" and source.fleet.file)
            }
            for table, own in said.columns.items()
        },
        values={
            cell: meaning
            for cell, meaning in said.values.items()
            if name_key(cell.removeprefix("fleet.").partition(":")[0]) in today
        },
        settings={name: value for name, value in said.settings.items() if name != "day"},
    )


def remembered(store: DeskStore, found: Inspection, said: Corrections) -> dict[str, Any]:
    """The store's memory, with these corrections for this kind of export."""
    known = store.recall("exports", [])
    alike = _alike(known, found)
    others = [export for export in known if export is not alike]
    own = {"headings": sorted(_headings(found)), "corrections": said.model_dump()}
    return {"exports": [own, *others][:_MOST_EXPORTS]}
