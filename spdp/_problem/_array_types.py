"""Names for the kinds of array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
Record = Any  # one of `Records`; its fields are attributes


class _Fields(np.record):  # type: ignore[misc]
    """A record as a kernel sees it, where `size` too may be a field."""

    size: Any = property(lambda self: self["size"], lambda self, to: self.__setitem__("size", to))


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype((_Fields, np.dtype(list(fields.items()), align=True)))
