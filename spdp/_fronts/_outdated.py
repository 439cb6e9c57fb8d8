"""Which proofs of earlier versions are made again."""

from spdp._fronts._front import Front
from spdp._problem._instance import Instance
from spdp._version import FIRST_VERSION

_UNCUT_DECIMALS = 6  # a profit with more is likely to be a fraction that was cut off


def is_outdated(instance: Instance | None, front: Front) -> bool:
    """Whether a front's proofs may be false, by a fault of the version that made it.

    Version 0.1.0 trusted HiGHS in near ties, and cut profits such as 100/3 off at some decimal.
    Without the instance, the front's own profits have to tell whether there are such.
    """
    if instance is None:
        is_decimal = all(round(p.profit, _UNCUT_DECIMALS) == p.profit for p in front.points)
    else:
        is_decimal = instance._profits.is_decimal
    return front.version in (None, FIRST_VERSION) and (front.method == "arc" or not is_decimal)
