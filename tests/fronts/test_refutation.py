import math
from dataclasses import replace

import pytest

from spdp import Front, Plan
from spdp._fronts._refutation import claims_proof, refutation, without_proof


def front(*pairs, proven=False, lower_bound=None, **facts):
    marks = {"proven": proven or facts.get("complete", False), "lower_bound": lower_bound}
    return Front("day", "method", tuple(Plan(*pair, (), **marks) for pair in pairs), **facts)


PROOFS = {
    "complete": front((10, 10), (30, 30), complete=True),
    "proven": front((10, 10), (30, 30), proven=True),
    "lower bound": front((30, 30), lower_bound=25),
    "bounds": front((30, 30), bounds=((11, 15), (31, math.inf))),
}


@pytest.mark.parametrize(
    ("proof", "plan", "how"),
    [
        ("complete", (30, 29), "no less than 30"),
        ("complete", (20, 20), "has none as good"),
        ("complete", (31, 99), "has none as good"),
        ("complete", (20, 30), None),
        ("complete", (0, 0), None),
        ("proven", (20, 9), "no less than 10"),
        ("proven", (20, 10), "dominates the proven point of profit 10"),
        ("proven", (20, 20), None),
        ("lower bound", (40, 24), "no less than 25"),
        ("lower bound", (40, 25), None),
        ("lower bound", (29, 1), None),
        ("bounds", (11, 14), "no less than 15"),
        ("bounds", (31, 99), "no such profit"),
        ("bounds", (10, 1), None),
    ],
)
def test_each_claim_and_what_beats_it(proof, plan, how):
    said = refutation(PROOFS[proof], front(plan))
    assert said is None if how is None else how in said
    assert claims_proof(PROOFS[proof]) and not claims_proof(without_proof(PROOFS[proof]))


@pytest.mark.parametrize("decimals", [0, 2, 4, 8])
def test_rounding_refutes_nothing_but_a_real_difference_does(decimals):
    pairs = [(100 / 3, math.pi), (200 / 3, 10 * math.e), (100, 10 * math.e + 1e-3)]
    exact = front(*pairs, complete=True, bounds=((200 / 3 + 1e-9, pairs[2][1]),))
    rounded = front(*((round(p, decimals), round(d, decimals)) for p, d in pairs), complete=True)
    assert not any(refutation(a, b) for a in (exact, rounded) for b in (exact, rounded))
    first, *rest = rounded.points
    shorter = replace(first, distance=first.distance - 10 * max(10**-decimals, 1e-4))
    assert refutation(exact, replace(rounded, points=(shorter, *rest)))
