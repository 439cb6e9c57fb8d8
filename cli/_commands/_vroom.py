"""`spdp vroom`."""

import io
import json
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

import spdp
from spdp._errors import InputError
from spdp._output._files import ensure_writable, write_atomically
from spdp._vroom._failure import INPUT, TOO_LARGE, failure_of
from spdp.cli._flags._reading import STDIN, Reader, RoadsOption, SpeedOption, file_or_stdin
from spdp.cli._terminal._printing import complain, print_data, print_result, warn
from spdp.cli._terminal._watching import mention_compiling

_Number = TypeVar("_Number", int, float)

_ROUTERS = ("osrm", "libosrm", "ors", "valhalla")


def _option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def vroom(
    problem: Annotated[
        str | None,
        typer.Argument(metavar="JSON", help="The problem itself.", show_default=False),
    ] = None,
    *,
    source: Annotated[
        str | None,
        _option("--input", "-i", metavar="FILE", help="The problem, if not on standard input."),
    ] = None,
    output: Annotated[
        Path | None,
        _option("--output", "-o", metavar="FILE", help="For the solution, or the error."),
    ] = None,
    geometry: Annotated[
        bool, _option("--geometry", "-g", help="Add each route's way as a polyline.")
    ] = False,
    choose_eta: Annotated[
        bool,
        _option("--choose-eta", "-c", help="Time the vehicles' steps, and list their violations."),
    ] = False,
    limit: Annotated[
        str | None, _option("--limit", "-l", metavar="SECONDS", help="Take at most so long.")
    ] = None,
    threads: Annotated[
        str, _option("--threads", "-t", metavar="N", help="At most so many threads; by default 4.")
    ] = "4",
    explore: Annotated[
        str, _option("--explore", "-x", metavar="0-5", help="The effort; by default 5.")
    ] = "5",
    host: Annotated[
        list[str] | None,
        _option("--host", "-a", metavar="PROFILE:HOST", help="An OSRM server. May be repeated."),
    ] = None,
    port: Annotated[
        list[str] | None,
        _option("--port", "-p", metavar="PROFILE:PORT", help="Its port; by default 5000."),
    ] = None,
    router: Annotated[
        str, _option("--router", "-r", metavar="NAME", help="Only the default, osrm, is asked.")
    ] = "osrm",
    roads: RoadsOption = None,
    speed: SpeedOption = None,
    version: Annotated[bool, _option("--version", "-v", help="Show the version.")] = False,
) -> None:
    """Answer a problem of VROOM's as VROOM does, with its flags and its exit codes.

    The plan has the most priority, then the most tasks, and then the least cost.

    \b
    Examples:
      spdp vroom -i problem.json -o solution.json
      spdp vroom -g --roads region.osm.pbf < problem.json
      spdp vroom -g -a car:localhost -p car:5000 -l 5 -i problem.json
      spdp vroom -c -i with-steps.json
    """
    if version:
        return print_result(f"spdp {spdp.__version__}")
    target = None
    try:
        if output is not None:
            ensure_writable(output, [source, *Reader(roads=roads or []).files])
            target = output
        given = io.StringIO(problem) if problem and not source else file_or_stdin(source or STDIN)
        if problem and not source and not problem.lstrip().startswith("{"):
            raise InputError(f"the argument is the problem itself; for a file, write -i {problem}")
        answer = spdp.solve_vroom(
            given,
            roads=[*(roads or ()), *_servers(router, host or [], port or [])],
            speed=speed,
            geometry=geometry,
            plan_mode=choose_eta,
            time_limit=None if limit is None else _number("--limit", limit, float),
            threads=_number("--threads", threads, int),
            effort=_number("--explore", explore, int),
            progress=mention_compiling,
        )
    except Exception as error:
        answer = failure_of(error)
        complain(error if isinstance(error, spdp.SpdpError) else answer["error"])
        if answer["code"] == TOO_LARGE:  # which only VROOM's server knows
            answer["code"] = INPUT
    text = json.dumps(answer, separators=(",", ":")) + "\n"
    if target is None:
        print_data(text)
    else:
        write_atomically(target, text)
    raise typer.Exit(answer["code"])


def _number(flag: str, text: str, kind: type[_Number]) -> _Number:
    """Not Typer's work, since a client expects every error as JSON."""
    try:
        return kind(text)
    except ValueError:
        raise InputError(
            f'{flag} must be a {"whole " * (kind is int)}number, not "{text}"'
        ) from None


def _servers(router: str, hosts: list[str], ports: list[str]) -> list[str]:
    """As --roads takes them. A host may end in a path."""
    if router not in _ROUTERS:
        raise InputError(f'--router must be one of {", ".join(_ROUTERS)}, not "{router}"')
    if router != "osrm":
        warn(f"spdp cannot ask {router}, so --host and --port are not used; see --roads")
        return []
    by_host, by_port = _by_profile(hosts), _by_profile(ports)
    servers = []
    for profile in by_host | by_port:
        name, slash, path = by_host.get(profile, "0.0.0.0").partition("/")
        number = by_port.get(profile, "5000")
        name = "127.0.0.1" if name == "0.0.0.0" else name
        servers.append(f"{profile}=http{'s' * (number == '443')}://{name}:{number}{slash}{path}")
    return servers


def _by_profile(values: list[str]) -> dict[str, str]:
    pairs = (one.split(":", 1) for value in values for one in value.split(","))
    return {pair[0] if pair[1:] else "car": pair[-1] for pair in pairs}
