"""The manual's examples work.

A page's `sh` and `python` blocks run from top to bottom in one folder. An `output` block shows part
of what the last command or `python` block printed, with `...` for anything left out. What cannot
run here, such as a command on the user's own files, is in a `console` block, and only its flags are
checked.
"""

import doctest
import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

import spdp
import spdp.heuristics
import spdp.models
from spdp.cli._app import build_app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("data/*.md")]
COMMANDS = build_app().commands

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


def command_lines(block):
    """The words after `spdp` on each line that calls it, up to a pipe or a redirection."""
    for line in block.replace("\\\n", " ").splitlines():
        if call := re.match(r"\s*(?:\w*\$ )?spdp (.*?)(?: [|>] .*)?$", line):
            yield shlex.split(call[1], comments=True)


def shows(printed, excerpt):
    loosely = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    return doctest.OutputChecker().check_output(f"...{excerpt.strip()}...", printed, loosely)


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def flags_of(command):
    return {flag for parameter in command.params for flag in parameter.opts} | {"--help"}


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"sh", "python"} & dict(blocks_of(page)).keys()],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_the_examples_run(cli, capsys, page):
    scope, printed = {}, ""
    for language, block in blocks_of(page):
        if language == "python":
            exec(compile(block, str(page), "exec"), scope)
            printed = capsys.readouterr().out
        for words in command_lines(block) if language == "sh" else ():
            status, printed, stderr = cli(*words)
            assert status == 0, f"spdp {shlex.join(words)}\n{stderr}"
        if language == "output":
            assert shows(printed, block), f"the page has\n{block}\nbut the output is\n{printed}"


@pytest.mark.parametrize(
    ("script", "prints", "writes"),
    [
        ("side_constraint.py", "changed model", "side-constraint.png"),
        ("new_swarm.py", "new_swarm:solve", "out/new-swarm/ranks.tex"),
        ("published_set.py", "\\begin{tabular}...ct1-20| & 506 & ...\\end{tabular}", "."),
    ],
)
def test_the_example_scripts_run(capfd, monkeypatch, tmp_path, script, prints, writes):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [script])
    try:
        runpy.run_path(str(ROOT / "docs/examples" / script), run_name="__main__")
    except SystemExit as end:
        assert end.code == 0
    assert shows(capfd.readouterr().out, prints)
    assert (tmp_path / writes).exists()


def test_the_citation_is_of_this_version():
    assert f"\nversion: {spdp.__version__}\n" in text_of(ROOT / "CITATION.cff")


@every_page
def test_commands_use_real_flags(page):
    for _, block in blocks_of(page):
        for name, *words in command_lines(block):
            if not name.startswith("-"):
                used = {word.partition("=")[0] for word in words if word.startswith("--")}
                assert used <= flags_of(COMMANDS[name]), name


@every_page
def test_links_and_paths_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text_of(page))
    sources = re.findall(
        r"`((?:spdp|models|heuristics|cli|tests)/[a-z_/]*(?:\.pyi?)?)`", text_of(page)
    )
    targets = [*(page.parent / link for link in links), *(ROOT / path for path in sources)]
    assert [target for target in targets if not target.exists()] == []


@every_page
def test_links_lead_to_real_headings(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", text_of(page)):
        assert anchor in anchors_of(page.parent / name if name else page), f"{name}#{anchor}"


def test_the_index_lists_every_page():
    listed = re.findall(r"\]\(([\w-]+\.md)\)", text_of(ROOT / "docs/README.md"))
    assert {page.name for page in ROOT.glob("docs/*.md")} - {"README.md", *listed} == set()


def test_every_flag_and_public_name_is_documented():
    words = set(re.findall(r"[\w-]+", " ".join(map(text_of, PAGES))))
    flags = {flag for command in COMMANDS.values() for flag in flags_of(command) if flag[0] == "-"}
    assert flags - words == set()
    names = {*spdp.__all__, *spdp.models.__all__, *spdp.heuristics.__all__} - {"__version__"}
    assert names - set(re.findall(r"\w+", text_of(ROOT / "docs/api.md"))) == set()
