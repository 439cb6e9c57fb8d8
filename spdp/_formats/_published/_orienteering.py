"""The orienteering sets, in which a few walkers collect scores in a limited time.

OPLib is in VRPLIB's layout, and is read with that.
"""

import re
from logging import INFO
from typing import Any

from spdp._formats._published._distances import straight_lines
from spdp._formats._published._lines import (
    CUT_OFF,
    MOST_NODES,
    TOO_MANY,
    Line,
    lines_of,
    numbers_in,
    row_in,
    rows_in,
)
from spdp._formats._published._nodes import NodeRow, instance_of, visits_to
from spdp._input._problems import caveat, quoted, refusal
from spdp._input._source import MEGABYTE, Source
from spdp._problem._instance import Instance
from spdp._problem._parts import Vehicle
from spdp._sheets._options import ReadOptions, Rounding


def instance_from_chao(source: Source, options: ReadOptions) -> Instance:
    """Of Chao, Golden & Wasil (1996). The first point is the start, and the last is the end."""
    file, lines = source.name, _lines(source)
    if separator := re.search("[;,]", lines[0].text):
        lines = [line._replace(text=line.text.replace(separator[0], " ")) for line in lines]
        lines = [line for line in lines if line.text.strip()]
    size, count, longest = (
        _value(key, lines[min(k, len(lines) - 1)], file) for k, key in enumerate(("n", "m", "tmax"))
    )
    nodes = _points(lines[3:], file)
    _check_size(size, len(nodes), lines[0], file)
    walker = _walker(options.vehicles or count, longest, nodes[-1])
    return _with_ends(file, nodes, walker, options)


def instance_from_tsiligirides(source: Source, options: ReadOptions) -> Instance:
    """Also of Chao's sets for one walker. The first point is the start, and the second the end."""
    file, (first, *lines) = source.name, _lines(source)
    longest, count = row_in(first, "tmax paths", file)
    nodes = _points(lines, file)
    return _with_ends(file, nodes, _walker(options.vehicles or count, longest, nodes[1]), options)


def instance_from_montemanni(source: Source, options: ReadOptions) -> Instance:
    """With time windows. Of the two lines above the nodes, only the number of clients counts."""
    file, (first, _, *lines) = source.name, _lines(source)
    size = row_in(first, "type vehicles clients days", file)[2]
    nodes = [_timed_point(k, line, file, line is lines[-1]) for k, line in enumerate(lines)]
    _check_size(size + 1, len(nodes), first, file)
    if options.vehicles is None:
        caveat(
            file, "the file leaves the fleet open, so there is one vehicle; use --vehicles", INFO
        )
    walker = Vehicle("walker", 0, "0", options.vehicles or 1, nodes[0].earliest, nodes[0].latest)
    # The files that come from Solomon's have whole coordinates, and those from Cordeau's do not.
    usual: Rounding = "trunc2" if any(node.x % 1 or node.y % 1 for node in nodes) else "dimacs"
    distances = straight_lines([node.site for node in nodes], options.rounding, usual, file)
    visits = visits_to(nodes[1:])
    return instance_of(
        file, nodes, visits, [walker], options, header_place=first.place, distances=distances
    )


def _lines(source: Source) -> list[Line]:
    source.limit(4 * MEGABYTE, "an orienteering file")
    if len(lines := lines_of(source)) > MOST_NODES:
        raise refusal(source.name, TOO_MANY)
    return lines


def _value(key: str, line: Line, file: str) -> Any:
    if not (match := re.fullmatch(rf"\s*{key}[\s:=]+(.*)", line.text, re.IGNORECASE)):
        cause = f'expected a line like "{key} 25", not {quoted(line.text.strip())}'
        raise refusal(file, cause, line.place)
    return row_in(line._replace(text=match[1]), key, file)[0]


def _check_size(stated: float, found: int, line: Line, file: str) -> None:
    if found != stated or not found:
        cause = f"expected {stated} points, but {found} follow{CUT_OFF * (found < stated)}"
        raise refusal(file, cause, line.place)


def _points(lines: list[Line], file: str) -> list[NodeRow]:
    rows = zip(lines, rows_in(lines, "x y score", file), strict=True)
    nodes = [NodeRow(line.place, k, x, y, prize=s) for k, (line, (x, y, s)) in enumerate(rows)]
    if len(nodes) < 2:
        raise refusal(file, f"there is no start and end{CUT_OFF}")
    return nodes


def _timed_point(k: int, line: Line, file: str, is_last: bool) -> NodeRow:
    """Before its window stands a list that is left over from periodic routing, after its length."""
    numbers = numbers_in(line, file)
    listed = int(min(numbers[6], len(numbers))) if numbers[6:] else 0
    columns = f"id x y service score visits patterns {'pattern ' * listed}earliest latest"
    number, x, y, service, score, *_, earliest, latest = row_in(
        line, columns, file, CUT_OFF * is_last
    )
    if number != k:
        raise refusal(file, f"expected point {k}, not {number}", line.place)
    return NodeRow(line.place, k, x, y, 0, earliest, latest, service, prize=score)


def _walker(count: int, longest: float, end: NodeRow) -> Vehicle:
    return Vehicle("walker", 0, None, count, latest=longest, start="0", end=str(end.id))


def _with_ends(file: str, nodes: list[NodeRow], walker: Vehicle, options: ReadOptions) -> Instance:
    ends = [node for node in nodes if str(node.id) in walker._ends]
    if any(node.prize for node in ends):
        caveat(file, "the scores of the start and the end are not counted")
    visits = visits_to([node for node in nodes if node not in ends])
    distances = straight_lines([node.site for node in nodes], options.rounding, None, file)
    return instance_of(
        file, nodes, visits, [walker], options, header_place="the header", distances=distances
    )
