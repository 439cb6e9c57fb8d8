"""Which proofs of earlier versions are made again."""

from spdp._front import Front
from spdp._instance import Instance
from spdp._version import FIRST_VERSION


def is_outdated(instance: Instance, front: Front) -> bool:
    """Whether a front's proofs may be false, by a fault of the version that made it.

    Version 0.1.0 trusted HiGHS in near ties, and cut profits such as 100/3 off at some decimal.
    """
    is_old = front.version in (None, FIRST_VERSION)
    return is_old and (front.method == "arc" or not instance._profits.is_decimal)
