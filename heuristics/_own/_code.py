"""A heuristic's source files, read once. That text is what runs, on any machine."""

import ast
import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import find_spec, resolve_name, spec_from_file_location
from pathlib import Path
from typing import Any, NamedTuple

from spdp._errors import InputError, Problem
from spdp._input._problems import suggestion

_ASIDE = "_own_"  # before the name of a module that must not take the place of its namesake
_INSTALLS = {"site-packages", "dist-packages"}


class SourceFile(NamedTuple):
    path: str
    text: bytes


@dataclass(frozen=True)
class OwnCode:
    """What "module:function" stands for."""

    name: str  # as the user gave it
    module: str
    function: str
    workplace: str  # the user's current folder
    root: str | None  # the folder that holds the module; None if it is installed
    files: dict[str, SourceFile] = field(repr=False)  # by module; it and the user's that it imports

    def __str__(self) -> str:
        return self.name

    @property
    def digest(self) -> str:
        texts = sorted((name, file.text.splitlines()) for name, file in self.files.items())
        return hashlib.sha256(ascii(texts).encode()).hexdigest()[:12]

    def load(self) -> Any:
        """Import the function. This is for a process that is there to run it."""
        name = self.module
        with suppress(OSError):  # another machine may have no such folder
            os.chdir(self.workplace)
        if self.root is not None:
            files = {_importable(module): file for module, file in self.files.items()}
            name = _importable(name)
            sys.meta_path.insert(0, _OwnFinder(files))
            sys.path.append(self.root)
        return reduce(getattr, self.function.split("."), import_module(name))


def find_code(name: str) -> OwnCode:
    """Of "module:function" or "file.py:function", without running any of it.

    The current folder comes before Python's path. Raises `InputError`.
    """
    module, _, function = (part.strip() for part in name.rpartition(":"))
    here = Path.cwd()
    root: Path | None = here
    if module.endswith(".py"):
        path = here / os.path.expanduser(module)
        if not path.is_file():
            raise InputError(f"{name}: there is no file {module}")
        root, module = path.parent, path.stem
    if not all(re.fullmatch(r"[\w -]+(\.[\w -]+)*", part) for part in (module, function)):
        raise InputError(f'"{name}" is not of the form module:function')
    if root and not _file_of(module, root):
        root = _root_on_the_path(name, module)
    is_installed = root is None or (root != here and bool(_INSTALLS & {*root.parts}))
    files = _files_from(module, root, alone=is_installed) if root else {}
    if module in files:
        _require_name(files[module], function.partition(".")[0])
    return OwnCode(name, module, function, str(here), None if is_installed else str(root), files)


def _file_of(module: str, root: Path) -> Path | None:
    stem = root.joinpath(*module.split("."))
    return next(filter(os.path.isfile, [stem / "__init__.py", Path(f"{stem}.py")]), None)


def _root_on_the_path(name: str, module: str) -> Path | None:
    """None for a module without Python source of the user's, such as a compiled one."""
    top, spec = module.partition(".")[0], None
    with suppress(ValueError):  # __main__ has no spec
        spec = find_spec(top)
    if spec is None:
        near = suggestion(top, (path.stem for path in Path().glob("*.py")))
        raise InputError(f"{name}: there is no module {module} in this folder, or installed{near}")
    places = spec.submodule_search_locations or [spec.origin or ""]
    roots = (Path(place).absolute().parent for place in places)
    if top in sys.stdlib_module_names:
        return None
    return next((root for root in roots if _file_of(module, root)), None)


def _files_from(module: str, root: Path, *, alone: bool) -> dict[str, SourceFile]:
    """The module and all under `root` that it imports; if `alone`, only from its own package."""
    files: dict[str, SourceFile] = {}
    waiting, own = [module], module.partition(".")[0]
    while waiting:
        name = waiting.pop()
        top = name.partition(".")[0]
        is_foreign = top != own and (alone or top == "spdp" or top in sys.stdlib_module_names)
        if not name or name in files or is_foreign:
            continue
        waiting.append(package := name.rpartition(".")[0])
        if path := _file_of(name, root):
            files[name] = SourceFile(str(path), path.read_bytes())
            waiting += _imports(files[name], name if path.stem == "__init__" else package)
    return files


def _imports(file: SourceFile, package: str) -> Iterator[str]:
    """All that may be a module. A fault of the file is left for the run that imports it."""
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(file.text)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                with suppress(ImportError):
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (f"{base}.{alias.name}" for alias in node.names)


def _require_name(file: SourceFile, function: str) -> None:
    """Refuse a misspelt function before any run, where the module cannot have that name."""
    text = file.text.decode(errors="replace")
    if not re.search(rf"\b{re.escape(function)}\b|import \*|__getattr__|globals\(|setattr\(", text):
        near = suggestion(function, re.findall(r"^def (\w+)", text, re.MULTILINE))
        raise InputError(Problem(f'there is no function "{function}"{near}', file=file.path))


def _importable(module: str) -> str:
    """A user's random.py must not become what the libraries get from `import random`."""
    top = module.partition(".")[0]
    return _ASIDE + module if top in sys.modules or top in sys.stdlib_module_names else module


class _OwnFinder:
    def __init__(self, files: dict[str, SourceFile]) -> None:
        self._files = files

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if file := self._files.get(name):
            return spec_from_file_location(name, file.path, loader=_OwnLoader(name, file))
        for module, file in self._files.items():
            if module.startswith(f"{name}."):  # a folder without an __init__.py
                folder = Path(file.path).with_suffix("")
                below = module.count(".") - name.count(".") + (folder.name == "__init__")
                spec = ModuleSpec(name, None, is_package=True)
                spec.submodule_search_locations = [str(folder.parents[below - 1])]
                return spec
        return None


class _OwnLoader(SourceFileLoader):
    """It reads no cached bytecode, which may be of the text before an edit."""

    def __init__(self, name: str, file: SourceFile) -> None:
        super().__init__(name, file.path)
        self._text = file.text

    def get_code(self, fullname: str) -> Any:
        return self.source_to_code(self._text, self.path)
