"""The library leaves the warning filters of the program around it alone."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import spdp
from spdp._output._quiet import warnings_ignored

ROOT = Path(__file__).parents[2]


def test_workbooks_read_in_many_threads_leave_the_warning_filters_as_they_were():
    before, interval = list(warnings.filters), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            for _ in range(5):
                list(pool.map(spdp.read_instance, [ROOT / "tests/fixtures/day.xlsx"] * 8))
                assert [f for f in warnings.filters if f not in before and f[2] is Warning] == []
    finally:
        sys.setswitchinterval(interval)


def test_only_our_own_thread_is_silenced():
    with warnings.catch_warnings(record=True, action="always") as caught:
        with warnings_ignored(), ThreadPoolExecutor(1) as pool:
            warnings.warn("ours", stacklevel=1)
            pool.submit(warnings.warn, "the host's").result()
        warnings.warn("afterwards", stacklevel=1)
    assert [str(warning.message) for warning in caught] == ["the host's", "afterwards"]
