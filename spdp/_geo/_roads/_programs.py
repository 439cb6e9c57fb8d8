"""Finding and running OSRM's programs."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from spdp._errors import InputError

_HOW_TO_GET = (
    "a map file needs OSRM 26.4 or later. With Python 3.12 or later, install it from your clone of "
    'spdp with: pip install ".[roads]". With Python 3.11, run: pip install --python-version 3.12 '
    "--only-binary :all: --no-deps --target tools osrm-bindings, and add the folder "
    "tools/osrm/bin to the PATH. If pip has no wheel for your system, put your own build of OSRM "
    "on the PATH, or give --roads the address of a server"
)
_PROFILES = ("share/profiles", "share/osrm/profiles", "share/osrm-backend/profiles", "profiles")
_ERROR = re.compile(r"(?:\[error\]|what\(\):)(?: \[exception\])? *([^\x1b\n]+)")


class Failure(Exception):
    """A program gave up, with these words."""


def program(name: str) -> Path:
    """That of the extra, or else the one on the PATH."""
    package = importlib.util.find_spec("osrm")
    own = [os.path.join(package.origin, "..", "bin")] if package and package.origin else []
    path = os.pathsep.join([*map(os.path.normpath, own), *os.get_exec_path()])
    if found := shutil.which(f"osrm-{name}", path=path):
        return Path(found).resolve()
    raise InputError(_HOW_TO_GET)


def script_of(profile: str) -> Path:
    """The rules of the road for a profile. OSRM's Docker image has them in /opt."""
    home = program("extract").parents[1]
    for folder in (*(home / place for place in _PROFILES), Path("/opt")):
        if (script := folder / f"{profile}.lua").is_file():
            return script
    raise InputError(f"there is no {profile}.lua in {home / 'share/osrm/profiles'}; {_HOW_TO_GET}")


def run(name: str, *arguments: object) -> None:
    with running(name, *arguments):
        pass


@contextmanager
def running(name: str, *arguments: object, until: str | None = None) -> Iterator[str]:
    """Yields once the program ends, or with a line that matches `until`. Raises `Failure`."""
    path = program(name)
    guard = subprocess.Popen(
        [sys.executable, "-IS", Path(__file__).with_name("_guard.py"), path, *map(str, arguments)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        env=os.environ | {"DISABLE_ACCESS_LOGGING": "1"},
        start_new_session=True,  # Ctrl-C is for spdp
    )
    assert guard.stdin and guard.stdout
    with guard, closing(guard.stdin), ExitStack() as stack:
        line, errors = "", []
        for line in guard.stdout:
            errors += _ERROR.findall(line)
            if until and re.search(until, line):
                break
        else:
            if guard.wait() or until:
                raise Failure(f"osrm-{name} says: {errors[0] if errors else line.strip()}")
        # A full pipe would block the program.
        (reader := threading.Thread(target=guard.stdout.read, daemon=True)).start()
        stack.callback(reader.join)
        stack.callback(guard.stdin.close)
        yield line
