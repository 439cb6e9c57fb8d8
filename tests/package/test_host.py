"""The library leaves the program that calls it alone. Some tests need a process of their own."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import numba
import pytest

from spdp._report._figure import render
from spdp._runtime._loading import load_kernels

ROOT = Path(__file__).parents[2]


def output_of(script, *flags, **settings):
    command = [sys.executable, *flags, "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, **settings)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_solve_leaves_numba_its_blas():
    script = """
import spdp.heuristics
spdp.heuristics.solve_heuristic(spdp.example_instance(), iterations=1)
from numba.np import arraymath
print(arraymath._HAVE_BLAS)
"""
    assert output_of(script) == ["True"]


@pytest.mark.parametrize("in_another_thread", [False, True])
def test_the_hosts_own_functions_compile_while_a_stopped_solver_loads(in_another_thread):
    stop, results, reports = threading.Event(), [], []
    stop.set()

    def host(has_rules):
        results.append(numba.njit(lambda x: x + 1)(1))

    def meanwhile(has_rules):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(host, has_rules).result()

    assert load_kernels([(meanwhile if in_another_thread else host, False)], reports.append, stop)
    assert (results, reports) == ([2], [])


@pytest.mark.parametrize("imported_before", [False, True])
def test_a_thread_that_outlives_the_main_one_can_solve(imported_before, tmp_path):
    script = f"""
import threading
{"import spdp.models" * imported_before}

def work():
    threading.main_thread().join()
    import spdp.heuristics, spdp.models
    day = spdp.generate_instance(8)
    print(bool(spdp.heuristics.solve_heuristic(day, iterations=2).points))
    for model in ("routes", "arc"):
        print(spdp.models.solve_exact(day, model=model).complete)

threading.Thread(target=work).start()
"""
    assert output_of(script, cwd=tmp_path) == ["True"] * 3


def test_figures_drawn_in_two_threads_leave_matplotlibs_settings_as_they_were():
    before = matplotlib.rcParams["font.size"]
    first_began, second_began = threading.Event(), threading.Event()

    def first(_):
        first_began.set()
        second_began.wait(0.5)

    def second(_):
        second_began.set()
        job.result()

    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(render, first, ".svg")
        first_began.wait()
        render(second, ".svg")
    assert matplotlib.rcParams["font.size"] == before


def test_the_solvers_import_in_a_clones_root_where_its_folder_hides_the_install():
    # Without `site`, no editable install points the way to `models`.
    libraries = os.pathsep.join(folder for folder in sys.path if folder.endswith("-packages"))
    script = "import spdp.models, spdp.heuristics, spdp.cli; print(spdp.models.__name__)"
    environment = os.environ | {"PYTHONPATH": libraries}
    assert output_of(script, "-S", cwd=ROOT, env=environment) == ["spdp.models"]
