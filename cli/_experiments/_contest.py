"""The reference for the fronts of one instance, and what becomes of a proof that a plan beats."""

from collections.abc import Sequence
from typing import NamedTuple

import typer

from spdp._errors import InputError, Problem
from spdp._fronts._comparison import reference_front, without_dominated
from spdp._fronts._front import Front
from spdp._fronts._refutation import claims_proof, refutation, without_proof
from spdp.cli._terminal._printing import complain

Fronts = dict[str, Front]  # by file, or by what else names them in a message


class Contest(NamedTuple):
    """No front here claims a proof that is beaten. `verdicts` tell the user of those."""

    fronts: Fronts
    reference: Front
    verdicts: list[str]


def judge(fronts: Fronts, given: Fronts, *, checked: bool = True) -> Contest:
    """The reference is the best of those `given` for it or, if none is, the best of the fronts.

    They are `checked` if their plans have passed the checker.
    """
    known = given | fronts
    standing, verdicts = dict(known), []
    for name, proof in known.items():
        for other, rival in known.items() if claims_proof(proof) else ():
            if how := refutation(proof, rival):
                standing[name] = without_proof(proof)
                doubt = _doubt(name, other, checked)
                verdicts.append(f"{other} beats the proof of {name}: {how}. {doubt}")
                break
    best = [without_dominated(standing[name]) for name in given or fronts]
    reference = best[0] if len(given) == 1 else reference_front(best)
    return Contest({name: standing[name] for name in fronts}, reference, verdicts)


def must_be_plain(references: Fronts) -> None:
    """Before any run is made."""
    for file, front in references.items():
        if front._is_of_changed_model:
            cause = "this front is for a changed model, so it is no reference for the instance"
            raise InputError(Problem(cause, file=file))


def fail_on(errors: Sequence[str]) -> None:
    """Report the errors that were held back for the sake of the tables, and exit with 1 if any."""
    for error in errors:
        complain(error)
    if errors:
        raise typer.Exit(1)


def _doubt(proof: str, rival: str, checked: bool) -> str:
    if checked:
        return f"That plan passes the checker, so doubt {proof}."
    if proof == rival:
        return f"It contradicts itself, so doubt {proof}."
    return (
        f"Doubt {rival} first, since its plans were not checked. "
        f"If it passes `spdp check`, doubt {proof}."
    )
