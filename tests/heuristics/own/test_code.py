"""Finding a user's module, and running it in a process of its own."""

import shutil
import sys
from pathlib import Path

import pytest

import spdp
from spdp import InputError
from spdp.heuristics import solve_heuristic
from spdp.heuristics._own._code import find_code


@pytest.fixture
def write(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")

    def file(name, text=""):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)

    return file


def test_the_digest_covers_the_users_modules_that_it_imports_and_no_others(write):
    write("mine.py", "import numpy, random\ndef solve():\n    from lab.moves import swap")
    write("lab/moves.py", "from . import rates")
    for name in ("lab/rates.py", "lab/unused.py", "random.py"):
        write(name)
    before = find_code("mine:solve")
    assert set(before.files) == {"mine", "lab.moves", "lab.rates"}
    write("lab/unused.py", "x = 1")
    assert find_code("./mine.py:solve").digest == before.digest
    write("lab/rates.py", "x = 1")
    assert find_code("mine:solve").digest != before.digest


def test_the_current_folder_comes_before_the_path(write, tmp_path, monkeypatch):
    write("../site-packages/twin.py", "import other\ndef solve(): ...")
    write("../site-packages/other.py")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    installed = find_code("twin:solve")
    assert (installed.root, list(installed.files)) == (None, ["twin"])
    write("twin.py", "def solve(): ...")
    assert find_code("twin:solve").root == str(Path.cwd())


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mien:solve", 'no module mien in this folder, or installed; did you mean "mine"'),
        ("mine:slove", 'mine.py: there is no function "slove"; did you mean "solve"'),
        ("lab/mine.py:solve", "there is no file lab/mine.py"),
        ("mine:", "not of the form module:function"),
        ("mine", "nsga2, or module:function"),
    ],
)
def test_a_wrong_name_is_refused(write, name, message):
    write("mine.py", "def solve(): ...")
    with pytest.raises(InputError, match=message):
        solve_heuristic(spdp.example_instance(), algorithm=name)


def test_the_code_runs_as_it_was_read_where_its_files_are_not(write, tmp_path, monkeypatch):
    write("json/search.py", "from .parts import first\nfrom lab import solve")
    write("json/parts.py", "import json\nfirst = json.loads('1')")
    text = "from spdp import Route\ndef solve(day, *_):\n    return Route(day.vehicles[0].id, "
    write("lab/__init__.py", text + "[day.requests[0].id] * 2)")
    code, day = find_code("json.search:solve"), spdp.example_instance()
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("home")
    front = solve_heuristic(day, algorithm=code)
    assert [plan.profit for plan in front.points] == [day.requests[0].profit]
    assert (front.method, front.options["code"]) == ("json.search:solve", code.digest)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it lives until its time limit")
def test_a_heuristic_that_holds_the_gil_ends_with_a_killed_command(launch, tmp_path):
    text = "import itertools\ndef solve(*_):\n    print('begun')\n    sum(itertools.repeat(0))"
    (tmp_path / "mine.py").write_text(text)
    command = launch("heuristic", "example", "--algorithm", "mine:solve", "--time-limit", 100)
    assert "begun\n" in command.stderr
    command.kill()
    command.communicate(timeout=60)  # the pipe stays open for as long as the heuristic lives
    assert command.returncode == -9
