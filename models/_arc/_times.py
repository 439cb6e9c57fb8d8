"""The arc model's times. `elapsed` counts from when the first vehicle may leave."""

from typing import Any

import pyomo.core as pyo

from spdp._evaluation._stepping import setup_at
from spdp.models._arc._graph import Graph, Key, Name
from spdp.models._arc._precision import Unrounded, denoised


def add_times(model: Any, graph: Graph, precision: Unrounded) -> None:
    """One window for each stop, as the relaxation has it."""
    networks = graph.networks
    soonest = {key: precision.down(arc.soonest) for key, arc in graph.arcs.items()}
    latest = {key: precision.up(arc.latest) for key, arc in graph.arcs.items()}
    opens = [min((soonest[a] for a in graph.entering[i]), default=0) for i in model.stops]
    closes = [max([opens[i], *(latest[a] for a in graph.leaving[i])]) for i in model.stops]
    lasts = {
        (k, i, j): precision.down(networks[k].stops["service"][i] + networks[k].duration[i, j])
        for k, i, j in graph.arcs
    }
    inner = {pair: arcs for pair, arcs in graph.between.items() if max(pair) < len(model.stops)}
    leg = {pair: min(lasts[a] for a in arcs) for pair, arcs in inner.items()}
    model.elapsed = pyo.Var(model.stops, bounds=lambda _, i: (opens[i], closes[i]))
    model.position = pyo.Var(model.stops, bounds=(1, len(model.stops)))

    @model.Constraint(model.stops)
    def not_too_soon(m: Any, i: int) -> Any:
        wait = sum(denoised(soonest[a] - opens[i]) * m.drive[a] for a in graph.entering[i])
        return m.elapsed[i] >= opens[i] + wait

    @model.Constraint(model.stops)
    def not_too_late(m: Any, i: int) -> Any:
        haste = sum(denoised(closes[i] - latest[a]) * m.drive[a] for a in graph.leaving[i])
        return m.elapsed[i] <= closes[i] - haste

    @model.Constraint(
        [(i, j) for i, j in leg if any(closes[i] + lasts[a] > opens[j] for a in inner[i, j])]
    )
    def travel_takes_time(m: Any, i: int, j: int) -> Any:
        least = denoised(opens[j] - closes[i])  # that holds whether the leg is driven or not
        rise = sum(denoised(lasts[a] - least) * m.drive[a] for a in inner[i, j])
        return m.elapsed[j] >= m.elapsed[i] + least + rise

    @model.Constraint([pair for pair, time in leg.items() if precision.is_instant(time)])
    def no_instant_subtour(m: Any, i: int, j: int) -> Any:
        big_m = len(m.stops)
        driven = sum(m.drive[a] for a in inner[i, j])
        return m.position[j] >= m.position[i] + 1 - big_m * (1 - driven)


def add_windows(model: Any, graph: Graph, precision: Unrounded) -> None:
    """What the relaxation leaves out: a setup begins inside one of the windows."""
    if (rules := graph.rules) is None:
        return
    singles = [r for r, is_single in zip(model.R, rules.is_single, strict=True) if is_single]

    def setup(arc: Key) -> float:
        network = graph.networks[arc[0]]
        kind = rules.types[network.kind]
        tasks = rules.tasks[kind["timing"]]
        site = kind["start"] if arc[1] == network.depot else tasks["site"][arc[1]]
        return precision.down(setup_at(tasks[arc[2]], site))

    windows = {}  # by stop, where they say more than its one window
    for i in sorted(set(model.stops) - {model.d[r] for r in singles}):
        task = rules.tasks[0, i]
        if task["first"] < task["last"] or rules.tasks["setup"][:, i].any():
            own = rules.windows[task["first"] : task["last"] + 1]
            own = own.clip(-1, model.elapsed[i].ub + 1)
            windows[i] = [(precision.down(opens), precision.up(closes)) for opens, closes in own]
    choices = [(i, w) for i in windows for w in range(len(windows[i]))]
    model.window = pyo.Var(pyo.Set(initialize=choices, dimen=2), within=pyo.Binary)

    def edge(m: Any, i: int, side: int) -> Any:
        """Of the window that is chosen, after the setup; that of `elapsed` if none is."""
        chosen = sum(edges[side] * m.window[i, w] for w, edges in enumerate(windows[i]))
        setups = sum(setup(a) * m.drive[a] for a in graph.entering[i])
        return chosen + setups + m.elapsed[i].bounds[side] * (1 - m.served[m.request[i]])

    @model.Constraint(list(windows))
    def one_window(m: Any, i: int) -> Any:
        return sum(m.window[i, w] for w in range(len(windows[i]))) == m.served[m.request[i]]

    model.window_opens = pyo.Constraint(
        list(windows), rule=lambda m, i: m.elapsed[i] >= edge(m, i, 0)
    )
    model.window_closes = pyo.Constraint(
        list(windows), rule=lambda m, i: m.elapsed[i] <= edge(m, i, 1)
    )

    @model.Constraint(singles)
    def one_stop(m: Any, r: Name) -> Any:
        gap = m.elapsed[m.d[r]] - m.elapsed[m.p[r]]
        return gap <= m.elapsed[m.d[r]].ub * (1 - m.served[r])
