"""The library leaves the warning filters of the program around it alone."""

import logging
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from days import day, front_of

from spdp import write_report
from spdp._input._source import open_source
from spdp._output._quiet import warnings_ignored
from spdp._sheets._workbook import workbook_grids

LOG = logging.getLogger("spdp")


def draw_a_figure(folder):
    """Matplotlib warns of the letters, and of the length."""
    write_report(day(), front_of(day()), folder / "f.pdf", labels=["東京" + "x" * 300])


def read_a_workbook(_):
    with open_source(Path(__file__).parents[1] / "fixtures/day.xlsx") as source:
        rows = workbook_grids(source)[0].rows()
    next(rows)
    LOG.warning("within a sheet")
    list(rows)


@pytest.mark.parametrize("work", [draw_a_figure, read_a_workbook])
def test_the_hosts_filters_hold_and_may_change_while_we_work(work, tmp_path, monkeypatch):
    """Each work logs one notice while it runs, and the host's other thread acts just then."""

    def host():
        with pytest.raises(UserWarning):
            warnings.warn("the host's", stacklevel=1)
        warnings.filterwarnings("ignore", "added meanwhile")

    work(tmp_path)  # libraries add filters when they are imported
    with warnings.catch_warnings(action="error"), ThreadPoolExecutor(1) as pool:
        before = list(warnings.filters)
        monkeypatch.setattr(LOG, "handle", lambda _: pool.submit(host).result())
        work(tmp_path)
        added, *others = warnings.filters
    assert others == before
    assert added[1].pattern == "added meanwhile"


def test_only_our_own_thread_is_silenced():
    with warnings.catch_warnings(record=True, action="always") as caught:
        with warnings_ignored(), ThreadPoolExecutor(1) as pool:
            warnings.warn("ours", stacklevel=1)
            pool.submit(warnings.warn, "the host's").result()
        warnings.warn("afterwards", stacklevel=1)
    assert [str(warning.message) for warning in caught] == ["the host's", "afterwards"]
