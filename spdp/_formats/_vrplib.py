"""VRPLIB's layout and Solomon's, parsed by the package `vrplib`.

Sites count from 0, the depot, as solution files count them. The request of site 7 is "r7".
"""

import math
from typing import Any

import numpy as np

from spdp._errors import InputError
from spdp._formats import _benchmarks as nodes
from spdp._formats._benchmarks import Node
from spdp._formats._vrplib_lines import solomon_text, vrplib_text
from spdp._input._json import tidy
from spdp._input._problems import log
from spdp._input._source import MEGABYTE, Source
from spdp._problem._instance import Instance
from spdp._problem._parts import Site
from spdp._problem._profile import Matrix
from spdp._problem._travel import distances_between
from spdp._sheets._options import ReadOptions, Rounding

_MOST_LINES = 10**6  # a matrix may be wrapped into short lines


def instance_from_vrplib(source: Source, options: ReadOptions) -> Instance:
    from vrplib.parse import parse_solomon, parse_vrplib

    source.limit(200 * MEGABYTE, "a VRPLIB file")
    lines, file = nodes.lines_of(source, _MOST_LINES), source.name
    data: dict[str, Any]
    if source.kind == "solomon":
        data = parse_solomon(solomon_text(lines, file), compute_edge_weights=False)
        data["dimension"] = len(data["demand"])
    else:
        data = parse_vrplib(vrplib_text(lines, file), compute_edge_weights=False)
    listed = _nodes(data, file, first=int(source.kind == "vrplib"))
    count = options.vehicles or data.get("vehicles", max(1, len(listed) - 1))
    has_positions = "node_coord" in data
    sites = [Site(str(n.id), *((n.x, n.y) if has_positions else ())) for n in listed]
    if "prize" in data and options.profit is not None:
        log.warning("%s has prizes, so --profit is not used", file)
    instance = nodes.instance_of(
        file,
        listed,
        options,
        "the header",
        nodes.truck_of(listed[0], data["capacity"], count),
        has_pairs="pickup_and_delivery" in data,
        sites=sites,
        distances=_distances(data, sites, options.rounding),
    )
    if options.rounding is None and data.get("edge_weight_type", "EUC_2D") == "EUC_2D":
        log.info("%s: distances are not rounded; published solutions may need --rounding", file)
    return instance


def _nodes(data: dict[str, Any], file: str, first: int) -> list[Node]:
    """`first` is the number that the file gives the depot."""
    size = data["dimension"]

    def column(key: str, default: Any) -> list[Any]:
        return np.broadcast_to(data.get(key, default), (size, *np.shape(default))).tolist()

    points, prizes = column("node_coord", (0, 0)), column("prize", None)
    if "pickup_and_delivery" in data:
        rows = data["pickup_and_delivery"].tolist()
    else:
        columns = (
            column("demand", 0),
            column("time_window", (0, math.inf)),
            column("service_time", 0),
        )
        rows = [[load, *window, time, 0, 0] for load, window, time in zip(*columns, strict=True)]
    listed = [
        Node(f"node {k + first}", k + first, *map(tidy, (*points[k], *rows[k])))
        for k in range(size)
    ]
    if "pickup_and_delivery" in data and (problems := nodes.pairing_problems(listed, file, False)):
        raise InputError(problems)
    return [
        node._replace(
            id=k,
            prize=prizes[k],
            pickup=max(node.pickup - first, 0),
            delivery=max(node.delivery - first, 0),
        )
        for k, node in enumerate(listed)
    ]


def _distances(data: dict[str, Any], sites: list[Site], rounding: Rounding | None) -> Matrix | None:
    """EXACT_2D and SCALE only set the precision of LKH's whole numbers, in times as in lengths."""
    kind = data.get("edge_weight_type", "EUC_2D")
    if kind == "EXPLICIT":
        matrix = np.asarray(data["edge_weight"], float)
    elif rounding is None and kind in ("FLOOR_2D", "CEIL_2D"):
        whole, scale = np.floor if kind == "FLOOR_2D" else np.ceil, data.get("scale", 1)
        return np.asarray(whole(distances_between(sites) * scale) / scale)
    elif rounding in (None, "none"):
        return None
    else:
        matrix = distances_between(sites)
    if rounding == "round":
        return np.floor(matrix + 0.5)
    return np.floor(matrix * 10 + 1e-9) / 10 if rounding == "dimacs" else matrix
