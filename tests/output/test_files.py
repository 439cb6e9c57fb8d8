import os

import pytest

from spdp import InputError
from spdp._output._files import ensure_writable, write_atomically


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_atomically(path := tmp_path / "front.json", "old é")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match=r"front\.json: cannot write: no space left"):
        write_atomically(path, "new")
    assert path.read_bytes() == "old é".encode()
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_stay(tmp_path):
    (real := tmp_path / "real").touch(0o600)
    (link := tmp_path / "link").symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (
        True,
        b"new",
        0o600,
    )


def test_a_pipe_is_written_to_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as end:
        write_atomically(pipe, "text")
        assert end.read() == b"text"


def test_what_cannot_be_written(tmp_path):
    (source := tmp_path / "in.json").touch()
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    causes = {
        "soft": "input",
        "hard": "input",
        "no/a": "no folder",
        ".": "a folder",
        "x" * 300: "long",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"cannot write: .*{cause}"):
            ensure_writable(tmp_path / name, ["example", None, source])


def test_the_check_leaves_nothing_behind(tmp_path):
    ensure_writable(tmp_path / "front.json")
    assert not list(tmp_path.iterdir())
