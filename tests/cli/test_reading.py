from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("roads", "file"),
    [
        ("map.osm", "map.osm"),
        ("car=map.osm", "map.osm"),
        ("year=2024.osm", "year=2024.osm"),
        ("car=year=2024.osm", "year=2024.osm"),
        ("car=~/map.osm", "map.osm"),
    ],
)
def test_a_map_is_never_overwritten(cli, monkeypatch, tmp_path, roads, file):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path(file).write_text("streets")
    status, _, stderr = cli("report", "example", "front.json", "--roads", roads, "-o", file)
    assert status == 2
    assert f"{file}: cannot write: it is an input file" in stderr
