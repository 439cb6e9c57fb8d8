"""The report as one HTML file. It asks the network for nothing but the tiles that are named."""

import base64
import html
import json
import re
import zlib
from collections.abc import Sequence
from importlib.resources import files
from string import Template

from spdp._fronts._front import Front
from spdp._output._text import printable
from spdp._problem._instance import Instance
from spdp._report._data import page_data
from spdp._report._tiles import Tiles

_SCRIPTS = (
    *("dom", "data", "plot", "margin", "front", "tiles", "labels", "map", "timeline"),
    *("colours", "figures", "unserved", "kept", "csv", "sheets", "page"),
)
# The desk loads the scripts as modules. Here they become one, so their names must differ.
_LINKS = re.compile(r"^import .*\n|^export ", re.M)


def page(
    instance: Instance,
    fronts: Sequence[Front],
    labels: Sequence[str],
    cost_per_distance: float | None,
    tiles: Tiles | None,
) -> str:
    """The page of checked fronts."""
    from plotly.offline import get_plotlyjs

    def asset(name: str) -> str:
        return (files("spdp._report") / name).read_text(encoding="utf-8")

    data = page_data(instance, fronts, labels, cost_per_distance)
    data |= {"rate": cost_per_distance, "tiles": tiles and tiles._asdict()}
    routes = data.pop("routes", ())
    text = "\n".join(json.dumps(x, separators=(",", ":"), allow_nan=False) for x in (data, *routes))
    return Template(asset("page.html")).substitute(
        title=html.escape(printable(instance.name)),
        objective=instance._objective,
        images=tiles.origin if tiles else "",
        style=asset("page.css"),
        data=base64.b64encode(zlib.compress(text.encode())).decode(),
        plotly=get_plotlyjs(),
        script="\n".join(_LINKS.sub("", asset(f"{name}.js")) for name in _SCRIPTS),
    )
