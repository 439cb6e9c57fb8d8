"""A map file, prepared once for a profile and served on loopback while it is needed."""

import hashlib
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from logging import getLogger
from pathlib import Path

from filelock import FileLock

from spdp._errors import InputError, Problem
from spdp._geo._roads._programs import Failure, program, run, running, script_of
from spdp._geo._roads._server import Server
from spdp._geo._roads._store import folder_of
from spdp._output._progress_bar import progress_bar

_LISTENING = r"Listening on: (127\.0\.0\.1:\d+)\D"
_TILE = 250  # osrm-routed hangs up on an address of more than 25,000 letters


class Map:
    is_cached = True

    def __init__(self, path: Path, name: str, profile: str) -> None:
        self._path, self.name, self._profile = path, name, profile
        self._identity = ""

    def identity(self) -> str:
        """Of all that decides a leg."""
        files = self._path, script_of(self._profile), program("routed")
        self._identity = self._identity or _digest(files)
        return self._identity

    @contextmanager
    def serving(self) -> Iterator[Server]:
        with ExitStack() as stack:
            try:
                base = self._prepared(stack) / "map.osrm"
                flags = "--ip", "127.0.0.1", "--port", 0, "--max-table-size", _TILE
                said = stack.enter_context(running("routed", base, *flags, until=_LISTENING))
            except Failure as failure:
                cause = f"cannot use this map for the profile {self._profile}; {failure}"
                raise InputError(Problem(cause, file=self.name)) from None
            server = Server(f"http://{re.findall(_LISTENING, said)[0]}", self._profile)
            server.name, server.tile, server.patience = self.name, _TILE, 300
            server.of_map = self.identity()
            yield stack.enter_context(server.serving())

    def _prepared(self, stack: ExitStack) -> Path:
        folder = folder_of(self.identity()) / "map"
        if _is_sound(folder):
            return folder
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with progress_bar.get()() as draw:
                draw("waiting to prepare the map", None)
                lock = FileLock(folder.with_name("lock")).acquire()
            with lock:
                if not _is_sound(folder):
                    self._prepare(folder)
        except OSError:  # the cache cannot be written
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()), "map")
            self._prepare(folder)
        return folder

    def _prepare(self, folder: Path) -> None:
        getLogger("spdp").info("Preparing %s for the profile %s.", self.name, self._profile)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        base, subject = folder / "map", f"the map for the profile {self._profile}"
        try:
            with progress_bar.get()() as draw:
                draw(f"reading {subject}", None)
                run("extract", self._path, "--profile", script_of(self._profile), "--output", base)
                draw(f"indexing {subject}", 0.5)
                run("contract", base.with_suffix(".osrm"))
            (folder / "seal").write_text(_seal_of(folder))
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise


def _is_sound(folder: Path) -> bool:
    """The seal is written last, and fits only while no file has changed."""
    try:
        return (folder / "seal").read_bytes() == _seal_of(folder).encode()
    except OSError:
        return False


def _seal_of(folder: Path) -> str:
    return _digest(sorted(folder.glob("map.osrm*")))


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()
