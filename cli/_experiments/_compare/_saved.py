"""The saved fronts that `spdp compare` reads: those that it scores, and their references."""

from pathlib import Path

import spdp
from spdp import Instance
from spdp._errors import InputError, Problem
from spdp._formats import is_front
from spdp._fronts._comparison import without_dominated
from spdp._fronts._outdated import is_outdated
from spdp._fronts._refutation import claims_proof
from spdp._output._tables import counted
from spdp._version import FIRST_VERSION
from spdp.cli._experiments._contest import Fronts, must_be_plain
from spdp.cli._terminal._printing import say, warn
from spdp.cli._terminal._solve_and_show import checked_front


class References:
    """What `--reference` names: one front, or a folder with fronts of any instances."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._fronts = _fronts_in(path) if path.is_dir() else {str(path): spdp.read_front(path)}
        must_be_plain(self._fronts)

    def of(self, file: str, name: str, fingerprint: str | None) -> Fronts:
        """Those of one instance. A folder's go by fingerprint, or else by the instance's name."""
        if not self._path.is_dir():
            return self._fronts
        fronts = self._fronts.items()
        same = {path: f for path, f in fronts if fingerprint and f.fingerprint == fingerprint}
        named = {path: f for path, f in fronts if f.instance == name}
        same = same or {path: f for path, f in named.items() if not (fingerprint and f.fingerprint)}
        if not same:
            cause = f"{self._path} holds no front of this instance"
            if named:
                cause += f"; {next(iter(named))} has its name, but another fingerprint"
            raise InputError(Problem(cause, file=file))
        return same


def vet(fronts: Fronts, instance: Instance | None = None) -> None:
    """Tell of dominated points and outdated proofs. With the instance, check the plans too."""
    for path, front in fronts.items():
        scored = without_dominated(front)
        if dropped := len(front.points) - len(scored.points):
            say(f"{path}: leaving out {counted(dropped, 'dominated point')}.")
        if instance is not None:
            checked_front(instance, Path(path), scored)
        if front.version == FIRST_VERSION and claims_proof(front) and is_outdated(instance, front):
            warn(f"{path}: spdp {front.version} could prove too much here; prove it again")


def _fronts_in(folder: Path) -> Fronts:
    fronts: Fronts = {}
    for path in sorted(folder.glob("*.json")):
        try:
            if is_front(path):
                must_be_plain(found := {str(path): spdp.read_front(path)})
                fronts |= found
        except InputError as error:
            warn(f"{error.problems[0]}; leaving it out")
    return fronts
