"""One driver's stops as a page for a phone. It is one file without scripts, to send as it is."""

import html
from importlib.resources import files
from string import Template
from urllib.parse import quote

from spdp._checking._timetable import Call
from spdp._output._tables import Cell
from spdp._output._text import printable
from spdp._planning._dispatch import Dispatch
from spdp._planning._loading import date_text
from spdp._planning._schedule import Duty

_AT_THE_TOP = ("stop", "action", "request", "site", "address", "arrival", "start", "departure")
_NAVIGATORS = {
    "Google Maps": "https://www.google.com/maps/dir/?api=1&destination={}",
    "Apple Maps": "https://maps.apple.com/?daddr={}",
    "Other app": "geo:0,0?q={}",
}


def phone_page(dispatch: Dispatch, duty: Duty) -> str:
    table = dispatch.driver_table(duty)
    titles = {column.key: column.title for column in table.columns}
    rows = (dict(zip(titles, row, strict=True)) for row in table.rows)
    stops = [_stop(dispatch, call, row, titles) for call, row in zip(duty.calls, rows, strict=True)]
    about = dispatch.instance.name, date_text(dispatch.instance, duty)
    return Template((files("spdp._report") / "phone.html").read_text(encoding="utf-8")).substitute(
        name=_text(duty.name), about=_text(" · ".join(filter(None, about))), stops="\n".join(stops)
    )


def _stop(dispatch: Dispatch, call: Call, row: dict[str, Cell], titles: dict[str, str]) -> str:
    time = next(
        (row[key] for key in ("start", "departure", "arrival") if row.get(key) is not None), ""
    )
    what = " ".join(filter(None, (call.action.capitalize(), call.request)))
    places = dict.fromkeys(filter(None, (row.get("site"), row.get("address"))))
    facts = "".join(
        f"<dt>{_text(titles[key])}</dt><dd>{_text(cell)}</dd>"
        for key, cell in row.items()
        if key not in _AT_THE_TOP and cell is not None
    )
    return (
        f'<li><h2><label><input type="checkbox"><time>{_text(time)}</time> '
        f"{_text(what)}</label></h2>"
        f"{''.join(f'<p>{_text(place)}</p>' for place in places)}<dl>{facts}</dl>"
        f"{_links(dispatch, call)}</li>"
    )


def _links(dispatch: Dispatch, call: Call) -> str:
    instance = dispatch.instance
    if call.site is None or call.action in ("start", "break"):
        return ""
    site = instance.sites[instance._site_index[call.site]]
    if not (goal := site.address if site.lat is None else f"{site.lat:.6f},{site.lon:.6f}"):
        return ""
    links = ((name, url.format(quote(goal, ","))) for name, url in _NAVIGATORS.items())
    anchors = (f'<a href="{html.escape(url)}" rel="noreferrer">{name}</a>' for name, url in links)
    return f"<nav>{''.join(anchors)}</nav>"


def _text(cell: Cell) -> str:
    return "\n".join(html.escape(printable(line)) for line in str(cell).split("\n"))
