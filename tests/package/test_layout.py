"""The package list names every folder, and each class has a name of its own."""

import re
import tomllib
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCE = [p for top in ("spdp", "heuristics", "models", "cli") for p in (ROOT / top).rglob("*.py")]


def test_every_package_is_shipped():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    folders = (path.parent.relative_to(ROOT).parts for path in SOURCE)
    packages = {".".join(parts if parts[0] == "spdp" else ("spdp", *parts)) for parts in folders}
    assert set(settings["packages"]) == packages


def test_each_class_has_a_name_of_its_own():
    texts = (path.read_text(encoding="utf-8") for path in SOURCE)
    names = Counter(name for text in texts for name in re.findall(r"^class _?(\w+)", text, re.M))
    assert names["Instance"] == 1
    assert [name for name, count in names.items() if count > 1] == []
