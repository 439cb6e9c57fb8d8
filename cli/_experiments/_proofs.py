"""What `compare` and `study` do about a proof that a plan beats."""

from collections.abc import Mapping

from spdp._fronts._front import Front
from spdp._fronts._refutation import claims_proof, refutation, without_proof


def audit(fronts: Mapping[str, Front], *, checked: bool) -> tuple[dict[str, Front], list[str]]:
    """The fronts without the proofs that are beaten, and for each of those what to tell the user.

    The fronts are of one instance, by name, and `checked` if their plans have passed the checker.
    """
    standing, verdicts = dict(fronts), []
    for name, proof in fronts.items():
        for other, rival in fronts.items() if claims_proof(proof) else ():
            if how := refutation(proof, rival):
                standing[name] = without_proof(proof)
                doubt = _doubt(name, other, checked)
                verdicts.append(f"{other} beats the proof of {name}: {how}. {doubt}")
                break
    return standing, verdicts


def _doubt(proof: str, rival: str, checked: bool) -> str:
    if checked:
        return f"That plan passes the checker, so doubt {proof}."
    if proof == rival:
        return f"It contradicts itself, so doubt {proof}."
    return (
        f"Doubt {rival} first, since its plans were not checked. "
        f"If it passes `spdp check`, doubt {proof}."
    )
