import shutil
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.mark.parametrize(
    "command",
    [["compare", "--iterations", 1], ["study", "--methods", "exact", "--workers", 1, "--out", "o"]],
    ids=lambda words: words[0],
)
def test_a_published_folder_stands_for_its_instances(cli, command):
    Path("set").mkdir()
    for name in ("li-lim.txt", "li-lim.sol", "vrplib.vrp"):
        shutil.copy(FIXTURES / name, "set")
    Path("set/best-known.csv").write_text("instance,best\nli-lim,32\n")
    status, stdout, _ = cli(*command, "set")
    text = stdout if command[0] == "compare" else str([*Path("o").rglob("*")])
    assert (status, "li-lim" in text, "vrplib" in text) == (0, True, True)
