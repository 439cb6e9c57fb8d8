import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from desks import OpenDay, surroundings

from spdp import InputError
from spdp._desk._actions import act
from spdp._desk._closing import closing_view
from spdp._desk._plan_view import plan_view
from spdp._desk._store import OutdatedError

SAVING = """
import itertools, pathlib, sys
from spdp._desk._store import DeskStore
store = DeskStore(pathlib.Path(sys.argv[1]))
while True:
    day = store.day(1)
    state = day.state.model_copy(update={"name": f"{day.version + 1} " + "x" * 300_000})
    store.change(1, day.version, state, "renaming", {"version": day.version + 1})
    print(day.version + 1, flush=True)
"""


def test_a_change_of_an_earlier_version_is_refused(ready):
    one, other = ready.day, ready.day
    act(one, one.stored.version, "set_rate", {"rate": 1})
    with pytest.raises(OutdatedError):
        act(other, other.stored.version, "set_rate", {"rate": 2})
    assert (ready.day.state.rate, ready.around.store.recall("rate")) == (1, 1)


def test_undoing_ends_at_the_plan_that_is_out(out):
    out.act("tick", vehicle="van #1", stop=("1003", "delivery"))
    ticked = out.day.state
    out.act("undo")
    assert (out.day.state.ticks, out.day.state.phase) == ({}, "running")
    with pytest.raises(InputError, match="nothing to undo"):
        out.act("undo")
    out.act("redo")
    assert out.day.state == ticked


def test_a_kill_during_a_save_loses_nothing_that_was_confirmed(out):
    store, handed = out.around.store, out.day.state.handed
    for pause in range(8):
        command = [sys.executable, "-c", SAVING, store.path.parent]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as saver:
            first = saver.stdout.readline()
            time.sleep(0.003 * pause)
            saver.kill()
            confirmed = int((first + saver.stdout.read()).split()[-1])
        day = store.day(1)
        assert day.version - confirmed in (0, 1)
        assert day.version == int(day.state.name.split()[0]) == store.recall("version")
        assert day.state.handed == handed


@pytest.mark.parametrize(
    ("statement", "cause"),
    [("PRAGMA user_version = 2", "needs a later spdp"), ("PRAGMA application_id = 1", "no desk")],
)
def test_another_format_is_refused_unchanged(around, statement, cause):
    with closing(sqlite3.connect(around.store.path)) as database:
        database.execute(statement)
    before = around.store.path.read_bytes()
    with pytest.raises(InputError, match=cause):
        around.store.prepare()
    assert around.store.path.read_bytes() == before


def test_a_desk_of_the_first_format_opens_whole(tmp_path):
    script = (Path(__file__).parents[1] / "fixtures/desk-1.sql").read_text(encoding="utf-8")
    with closing(sqlite3.connect(tmp_path / "desk.sqlite")) as database:
        database.executescript(script)
    own = OpenDay(surroundings(tmp_path), 1)
    assert [event.text for event in own.day.state.events] == ["van #1 is 5 minutes late"]
    assert plan_view(own.day)["routes"]["van #2"] == ["1001", "1007", "1006"]
    own.act("close", failed=["1006"])
    assert closing_view(own.day)["day"][0][1:3] == [4, 240.5]
