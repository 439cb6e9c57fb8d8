"""VRPLIB's layout and Solomon's.

Sites count from 0, the depot, as solution files count them. The request of site 7 is "r7".
"""

import math
from typing import Any

import numpy as np

from spdp._errors import InputError
from spdp._formats import _benchmarks as nodes
from spdp._formats._benchmarks import NodeRow
from spdp._formats._vrplib_parser import parse_solomon, parse_vrplib
from spdp._input._problems import log
from spdp._input._source import MEGABYTE, Source
from spdp._problem._instance import Instance
from spdp._problem._parts import Site
from spdp._problem._profile import Matrix
from spdp._problem._travel import distances_between
from spdp._sheets._options import ReadOptions, Rounding

_MOST_LINES = 10**6  # a matrix may be wrapped into short lines


def instance_from_vrplib(source: Source, options: ReadOptions) -> Instance:
    source.limit(200 * MEGABYTE, "a VRPLIB file")
    file, is_solomon = source.name, source.kind == "solomon"
    parse = parse_solomon if is_solomon else parse_vrplib
    header, tables = parse(nodes.lines_of(source, _MOST_LINES), file)
    listed = _nodes(header, tables, file, first=int(not is_solomon))
    count = options.vehicles or header.get("VEHICLES", max(1, len(listed) - 1))
    sites = [Site(str(n.id), *((n.x, n.y) if "NODE_COORD" in tables else ())) for n in listed]
    if "PRIZE" in tables and options.profit is not None:
        log.warning("%s has prizes, so --profit is not used", file)
    instance = nodes.instance_of(
        file,
        listed,
        options,
        "the header",
        nodes.truck_of(listed[0], header["CAPACITY"], count),
        has_pairs="PICKUP_AND_DELIVERY" in tables,
        sites=sites,
        distances=_distances(header, tables.get("EDGE_WEIGHT"), sites, options.rounding),
    )
    if options.rounding is None and header.get("EDGE_WEIGHT_TYPE", "EUC_2D") == "EUC_2D":
        log.info("%s: distances are not rounded; published solutions may need --rounding", file)
    return instance


def _nodes(header: dict[str, Any], tables: dict[str, Any], file: str, first: int) -> list[NodeRow]:
    """`first` is the number that the file gives the depot."""

    def node(k: int) -> NodeRow:
        def row(name: str, *default: Any) -> Any:
            return tables[name][k] if name in tables else default

        window = row("TIME_WINDOW", 0, math.inf)
        service = row("SERVICE_TIME", header.get("SERVICE_TIME", 0))
        task = row("PICKUP_AND_DELIVERY", *row("DEMAND"), *window, *service, 0, 0)
        return NodeRow(
            f"node {k + first}", k + first, *row("NODE_COORD", 0, 0), *task, *row("PRIZE")
        )

    listed = list(map(node, range(header["DIMENSION"])))
    if "PICKUP_AND_DELIVERY" in tables and (faults := nodes.pairing_problems(listed, file, False)):
        raise InputError(faults)
    return [
        n._replace(id=k, pickup=max(n.pickup - first, 0), delivery=max(n.delivery - first, 0))
        for k, n in enumerate(listed)
    ]


def _distances(
    header: dict[str, Any], matrix: Matrix | None, sites: list[Site], rounding: Rounding | None
) -> Matrix | None:
    """EXACT_2D and SCALE only set the precision of LKH's whole numbers, in times as in lengths."""
    kind = header.get("EDGE_WEIGHT_TYPE")
    if rounding is None and kind in ("FLOOR_2D", "CEIL_2D"):
        whole, scale = np.floor if kind == "FLOOR_2D" else np.ceil, header.get("SCALE", 1)
        return np.asarray(whole(distances_between(sites) * scale) / scale)
    if rounding in (None, "none"):
        return matrix
    matrix = distances_between(sites) if matrix is None else matrix
    if rounding == "round":
        return np.floor(matrix + 0.5)
    return np.floor(matrix * 10 + 1e-9) / 10
