"""The methods of a study: each solver with its settings, once for every value of `--vary`."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

from spdp._errors import InputError
from spdp._input._problems import suggestion
from spdp.cli._flags._parameters import FLAGS, Parameters, checked
from spdp.cli._solving import EXACT, OWN, code_of, is_own
from spdp.heuristics._own._code import OwnCode
from spdp.heuristics._own._front import OWN_TIME_LIMIT

FIRST_POPULATION = "first-population"
FIGURE_SOLVERS = {FIRST_POPULATION: "first population", "pso": "PSO", "hpso": "HPSO"}

_TYPES = {"iterations": int, **{name: flag.kind for name, flag in FLAGS.items()}}
# A parameter that a solver does not use makes no new run of it, and no new method.
_UNUSED = {
    EXACT: set(_TYPES),
    OWN: set(_TYPES),
    FIRST_POPULATION: set(_TYPES) - {"particles"},
    "pso": {"maxnum", "swarm_share"},
    "hpso": {"swarm_share"},
    "hpso-select": {"swarm_share"},
    "nsga2": {"inertia", "alpha", "sigma", "swarm_share"},
}


class Method(NamedTuple):
    """`variant` ends its name, as in "hpso inertia=0.4". The solver's `options` include that."""

    solver: str
    variant: str
    options: Parameters
    code: OwnCode | None = None  # of a user's heuristic

    @property
    def name(self) -> str:
        return self.solver + self.variant

    @property
    def algorithm(self) -> str:
        return "pso" if self.solver == FIRST_POPULATION else self.solver


def methods_of(
    solvers: Sequence[str], options: Parameters, proof: Parameters, vary: Sequence[str] = ()
) -> list[Method]:
    """A proof's own options go over the others. Several `--vary` flags give every combination."""
    own = {EXACT: proof, FIRST_POPULATION: {"time_limit": None, "iterations": 0}}
    sweeps: dict[str, list[Any]] = {}
    for text in vary:
        try:
            name, values = _sweep(text)
            if options.get(name) is not None or name in sweeps:
                raise InputError(f"{_spelt(name)} is given twice")
            if all(name in _unused(solver) for solver in solvers):
                raise InputError(f"none of --methods {','.join(solvers)} uses {_spelt(name)}")
        except InputError as error:
            raise InputError(f"--vary {text}: {error}") from None
        sweeps[name] = values
    methods = []
    for solver in solvers:
        fixed, swept = (
            {name: value for name, value in given.items() if name not in _unused(solver)}
            for given in (options, sweeps)
        )
        if code := code_of(solver):
            fixed["time_limit"] = fixed["time_limit"] or OWN_TIME_LIMIT
        for combination in product(*swept.values()):
            chosen = dict(zip(swept, combination, strict=True))
            variant = "".join(f" {_spelt(k)}={v}".removesuffix(".0") for k, v in chosen.items())
            methods.append(Method(solver, variant, fixed | chosen | own.get(solver, {}), code))
    return methods


def _unused(solver: str) -> set[str]:
    return _UNUSED.get(OWN if is_own(solver) else solver, set())


def _sweep(text: str) -> tuple[str, list[Any]]:
    """The name and the values of "inertia=0.4,0.8", each value once."""
    word, _, listed = text.partition("=")
    name, known = word.strip().lower().replace("-", "_"), list(map(_spelt, _TYPES))
    if name not in _TYPES:
        choices = ", ".join(known)
        raise InputError(f'unknown name "{word}" (use {choices}){suggestion(word, known)}')
    values = []
    for number in listed.replace(",", " ").split():
        try:
            values.append(_TYPES[name](number))
        except ValueError:
            kind = "a whole number" if _TYPES[name] is int else "a number"
            raise InputError(f'"{number}" is not {kind}') from None
        checked(**{name: values[-1]})
    if not values:
        raise InputError("give the values too, as in --vary inertia=0.4,0.8")
    return name, list(dict.fromkeys(values))


def _spelt(name: str) -> str:
    return name.replace("_", "-")
