"""Finding the vehicle, the order or the site that a dispatcher means."""

import re
from collections.abc import Container, Iterable

from spdp._input._problems import quoted, suggestion
from spdp._output._text import spelt_out
from spdp._sheets._grid import CellError


class Names:
    """A name may differ in its letter case, its spaces and its "#", if only one then fits."""

    def __init__(self, noun: str, names: Iterable[str]) -> None:
        self._noun, self._names = noun, dict.fromkeys(names)
        self._by_key: dict[str, list[str]] = {}
        for name in self._names:
            self._by_key.setdefault(name_key(name), []).append(name)

    def __contains__(self, text: object) -> bool:
        return text in self._names or len(self._by_key.get(name_key(str(text)), ())) == 1

    def one(self, given: object) -> str:
        """Raises `CellError`."""
        text = str(given)
        if text not in self:
            advice = suggestion(text, self._names)
            raise CellError(f"unknown {self._noun} {quoted(text)}{advice}")
        return text if text in self._names else self._by_key[name_key(text)][0]


def renumbered(name: str, names: Container[str]) -> str:
    """A vehicle's name among these, where the only van is the first of several."""
    same = name, f"{name} #1", name.removesuffix(" #1")
    return next((text for text in same if text in names), name)


def name_key(name: str) -> str:
    """A table of ours has a control character spelt out, or else replaced."""
    return re.sub(r"[\s#\ufffd]|\\x[01][0-9a-f]", "", spelt_out(name)).casefold()
