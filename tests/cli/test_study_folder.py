"""What a study takes from its folder and leaves in it. The runs are made in this process."""

import csv
import shutil
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from ruled_day import ruled_day

import spdp

FIXTURES = Path(__file__).parents[1] / "fixtures"
DAY = replace(spdp.generate_instance(6), name="day")


@pytest.fixture
def study(cli, monkeypatch):
    """Figures hold only their title and their legend, since drawing is what takes the time."""
    jobs = {}
    here = SimpleNamespace(
        names=lambda: ["here"], start=jobs.__setitem__, result=lambda name: jobs[name]()
    )

    def draw(instance, _, path, labels):
        path.write_text("\n".join([instance.name, *labels]))

    def call(line="day.json", status=0):
        flags = "--methods exact,hpso --seeds 1 --iterations 1 --out out"
        outcome = cli("study", *flags.split(), *line.split())
        assert outcome.status == status, outcome.stderr
        return outcome.stderr

    monkeypatch.setattr(
        "spdp.cli._experiments._study._grid.local_workers", lambda *_: nullcontext(here)
    )
    monkeypatch.setattr(spdp, "write_report", draw)
    monkeypatch.setattr(
        "spdp.cli._experiments._study._outputs.convergence_figure", lambda title, *_: title.encode()
    )
    spdp.write_instance(DAY, "day.json")
    return call


def text_of(name):
    return Path("out", name).read_text(encoding="utf-8")


def column(table, key):
    return [row[key] for row in csv.DictReader(text_of(f"{table}.csv").splitlines())]


def front_file(pattern):
    [path] = Path("out/fronts/day").glob(pattern)
    return path


def test_only_what_is_missing_damaged_or_changed_is_run(study):
    day, line = replace(spdp.generate_instance(8), name="../up"), "day.json --methods exact,pso"
    spdp.write_instance(day, "day.json")
    assert ", 4 to do" in study(line)
    assert column("table2", "reference") == ["proven"] * 2
    next(Path("out/fronts/_up").glob("pso-*")).write_text("{")
    assert ", 2 to do" in study(f"{line} --seeds 2")
    assert ", 2 to do" in study(f"{line} --iterations 2")  # the proof and the first population stay
    spdp.write_instance(replace(day, requests=day.requests[1:]), "day.json")
    assert ", 4 to do" in study(f"{line} --iterations 2")


def test_a_study_names_the_cost(study):
    spdp.write_instance(ruled_day(), "day.json")
    study("day.json --methods hpso")
    assert set(column("runs", "objective")) == {"cost"}
    for name in ("table3.md", "summary.tex"):
        assert "measure cost, not distance" in text_of(name)


@pytest.mark.parametrize(
    "change",
    [
        {"requests": DAY.requests[::-1]},
        {"sites": DAY.sites[::-1]},
        {"starting_plan": [spdp.Route(DAY.vehicles[0].id, [DAY.requests[0].id] * 2)]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_what_steers_a_run_makes_another_run(study, change):
    changed = replace(DAY, **change)
    assert changed.fingerprint == DAY.fingerprint
    study()
    shutil.copy("day.json", "before.json")
    spdp.write_instance(changed, "day.json")
    assert "0 already done, 4 to do" in study()
    assert "8 already done, 0 to do" in study("before.json day.json ./day.json")


@pytest.mark.parametrize(
    ("folder", "flags"),
    [("study", ""), ("study-0.4.0", "--methods exact,hpso,hpso-lns --time-limit 20")],
)
def test_the_runs_of_a_release_stand_for_the_first_arrangement_that_takes_them(
    study, folder, flags
):
    day = spdp.read_instance(FIXTURES / "day.json")
    spdp.write_instance(day, "day.json")
    spdp.write_instance(replace(day, requests=day.requests[::-1]), "other.json")
    shutil.copytree(FIXTURES / folder, "out")
    shutil.copytree(FIXTURES / folder, "both")
    first, second = study(f"day.json {flags}"), study(f"day.json {flags} --model routes")
    assert " 0 to do" in first and first.count("now stand for") == 1
    assert " 0 to do" in second and "now stand for" not in second
    assert all(Path("out", file).exists() for file in column("runs", "file"))
    assert " 0 already done" in study(f"other.json {flags}")
    assert " 1 to do" in study(f"day.json {flags} --model arc")
    unclear = study(f"day.json other.json {flags} --out both")
    assert " 0 already done" in unclear and "any of day (1), day (2)" in unclear


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "pso"}, "its method is pso, not hpso"),
        ({"seed": 2}, "its seed is 2, not 1"),
        ({"interrupted": True}, "its run was interrupted"),
        ({"options": {"iterations": 9}}, "its iterations is 9, not 1"),
        ({"options": {"inertia": 0.4}}, "its inertia is 0.4, not 0.8"),
        ({"options": {"time_limit": 3}}, "its time limit is 3, not none"),
        ({"options": {"min_profit": 3}}, "its min profit is 3, not none"),
    ],
)
def test_another_runs_front_is_not_taken(study, change, message):
    study("day.json --methods hpso")
    front = spdp.read_front(path := front_file("hpso-*"))
    options = front.options | change.get("options", {})
    spdp.write_front(replace(front, **change | {"options": options}), path)
    assert f"{path}: {message}; running it again" in study("day.json --methods hpso")
    assert spdp.read_front(path).options == front.options


def test_a_proof_that_a_run_beats_is_no_reference(study):
    study()
    proof = spdp.read_front(path := front_file("exact-*"))
    spdp.write_front(replace(proof, points=proof.points[:-1]), path)
    assert f"passes the checker, so doubt {path}" in study(status=1)
    assert (column("table2", "method"), column("table3", "method")) == ([], ["exact", "hpso"])
    reference = spdp.read_front("out/references/day.json")
    assert (reference.complete, reference.points[-1].profit) == (False, proof.points[-1].profit)
    path.unlink()
    assert "1 to do" in study()


@pytest.mark.parametrize("name", ["references/day.json", "figures/day.pdf", "figures/day.png"])
def test_a_damaged_output_is_written_again(study, name):
    study()
    whole = text_of(name)
    Path("out", name).write_text(whole[:9])
    study()
    assert text_of(name) == whole


def test_namesakes_are_told_apart_and_leave_no_stale_output(study):
    def outputs():
        return sorted(path.name for path in Path("out").glob("[fr]*/*") if path.is_file())

    spdp.write_instance(replace(DAY, requests=DAY.requests[1:]), "less.json")
    study()
    Path("out/figures/day.svg").write_text("the user's own")
    alone = outputs()
    study("day.json less.json")
    assert [name for name in outputs() if name in alone] == ["day.svg"]
    for table in ("table2.md", "summary.tex", "rank-tests.md"):
        assert "day (1) is day.json." in text_of(table) and "day (2) is less.json." in text_of(
            table
        )
    files = dict(zip(column("runs", "instance"), column("runs", "instance_file"), strict=True))
    assert files == {"day (1)": "day.json", "day (2)": "less.json"}
    assert text_of("figures/day.2.png").startswith("day (2)")
    study()
    assert outputs() == alone


def test_each_model_proves_for_itself_and_every_table_names_it(study):
    study("day.json --methods exact,hpso,pso")
    by_routes = front_file("exact-*")
    assert " 1 to do" in study("day.json --methods exact,hpso,pso --model arc")
    for table in ("runs", "table2", "summary", "rank-tests"):
        assert set(column(table, "reference_model")) == {"arc"}
    assert "reference: proven by arc" in text_of("figures/day.png")
    shutil.copy(by_routes, Path("out", column("runs", "file")[0]))
    assert "its method is routes, not arc" in study("day.json --model arc")


def test_a_study_of_proofs_alone_runs_no_heuristic(study):
    assert "1 run: 0 already done" in study("day.json --methods exact")
    assert text_of("figures/day.png").splitlines() == ["day", "reference: proven by routes"]


def test_each_value_is_a_method_of_its_own(study):
    study("day.json --maxnum 0")
    line = "day.json --maxnum 0 --methods exact,hpso,hpso-lns --vary inertia=0.4,0.8,0.80"
    assert "4 already done, 3 to do" in study(line)  # 0.8 is the default
    varied = [f"{name} inertia={value}" for name in ("hpso", "hpso-lns") for value in (0.4, 0.8)]
    assert column("table2", "method") == column("summary", "method") == ["exact", *varied]
    assert {*column("rank-tests", "method"), *column("rank-tests", "against")} == set(varied)
    legend = text_of("figures/day.png").lower().splitlines()
    assert legend[1:-1] == ["first population", "pso", *varied]
    files = dict(zip(column("runs", "method"), column("runs", "file"), strict=True))
    options = [spdp.read_front(Path("out", files[method])).options for method in varied]
    assert [(o["inertia"], o["maxnum"]) for o in options] == [(0.4, 0), (0.8, 0)] * 2
    assert "0 to do" in study(line)


def test_sweeps_combine_for_the_methods_that_use_them(study):
    study("day.json --methods pso,hpso --vary maxnum=0,1 --vary sigma=5")
    names = ["pso sigma=5", "hpso maxnum=0 sigma=5", "hpso maxnum=1 sigma=5"]
    assert column("summary", "method") == names


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary inerta=1", 'did you mean "inertia"'),
        ("--vary inertia", "give the values too"),
        ("--vary particles=1.5", '--vary particles=1.5: "1.5" is not a whole number'),
        ("--vary inertia=0.4,nan", "inertia must be from 0 to 10, not nan"),
        ("--vary iterations=1,2", "iterations is given twice"),
        ("--vary swarm-share=0,1", "none of --methods exact,hpso uses swarm-share"),
        ("--inertia 11", "inertia must be from 0 to 10"),
        ("--methods hpso --model arc", "add exact to --methods"),
    ],
)
def test_a_bad_setting_is_refused_before_anything_is_written(study, flags, message):
    assert message in study(f"day.json {flags}", status=2)
    assert not Path("out").exists()


@pytest.mark.parametrize(("methods", "needed"), [("pso,hpso", 6), ("pso,hpso,hpso-select", 7)])
def test_the_rank_table_says_how_many_seeds_could_be_significant(study, methods, needed):
    study(f"day.json --methods {methods} --seeds {needed - 1}")
    assert f"With {needed - 1} seeds, no test paired by seed" in text_of("rank-tests.md")
    assert f"at least {needed} seeds" in text_of("rank-tests.tex")
    assert set(column("rank-tests", "pairs_needed")) == {str(needed)}
    study(f"day.json --methods {methods} --seeds {needed}")
    assert "no test paired by seed" not in text_of("rank-tests.md")


def test_a_figure_of_convergence_is_mended_and_goes_with_its_runs(study):
    study()
    Path("out/convergence/day.png").write_text("damaged")
    study()
    assert text_of("convergence/day.png") == "day"
    study("day.json --methods exact")
    assert list(Path("out/convergence").iterdir()) == []
