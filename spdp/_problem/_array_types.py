"""Names for the kinds of array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
Record = Any  # one of `Records`; in a kernel its fields are attributes

widened: Any = np.int64  # Numba would compile a callee again for a literal or a narrower integer


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)
