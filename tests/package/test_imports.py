"""Imports run one way, and the package list names every folder."""

import ast
import graphlib
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
MAY_IMPORT = {
    "spdp": {"spdp"},
    "models": {"spdp", "heuristics", "models"},
    "heuristics": {"spdp", "heuristics"},
    "cli": {"spdp", "models", "heuristics", "cli"},
}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "spdp" else ("spdp", *parts)).removesuffix(".__init__")


MODULES = {module_name(path): path for top in MAY_IMPORT for path in (ROOT / top).rglob("*.py")}


def imports_of(module):
    """The project's modules that this one imports, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else node.module for name in inner}
    return found & MODULES.keys()


def layer(module):
    return MODULES[module].relative_to(ROOT).parts[0]


def test_no_layer_imports_one_above_it():
    edges = [(module, other) for module in MODULES for other in imports_of(module)]
    assert ("spdp.cli._heuristic", "spdp.heuristics") in edges
    assert [(a, b) for a, b in edges if layer(b) not in MAY_IMPORT[layer(a)]] == []


def test_a_method_keeps_to_its_own_folder():
    folders = {name: path.parent.name for name, path in MODULES.items()}
    methods = {"_arc", "_routes", "_swarm", "_lns"}
    edges = {
        (folders[module], folders[other]) for module in MODULES for other in imports_of(module)
    }
    # hpso-lns flies a swarm beside its walks.
    assert {(a, b) for a, b in edges if a != b and {a, b} <= methods} == {("_lns", "_swarm")}


def test_imports_have_no_cycle():
    # These two read the instance that calls them, and import it for annotations only.
    graph = {module: imports_of(module) for module in MODULES}
    for module in ("spdp._validation", "spdp._fingerprint"):
        graph[module].discard("spdp._instance")
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


def test_every_package_is_shipped():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    packages = {name for name, path in MODULES.items() if path.name == "__init__.py"}
    assert set(settings["packages"]) == packages
