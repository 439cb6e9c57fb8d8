import psutil
from desks import EXPORT, OpenDay, put_right, surroundings
from service import eventually, started

from spdp import generate_instance, write_instance


def act(desk, action, **arguments):
    version = desk.ask("GET", "/api/days/1").body["version"]
    body = {"version": version, "action": action, "arguments": arguments}
    assert (answer := desk.post("/api/days/1/act", body)).status == 200, answer.body


def test_after_a_kill_during_a_search_all_is_there(tmp_path):
    own = put_right(OpenDay.of(surroundings(tmp_path), EXPORT))
    own.act("hand_out", routes={"van #1": ["1003", "1004"], "van #2": ["1001", "1007"]})
    write_instance(generate_instance(sites=400), large := tmp_path / "large.xlsx")
    with started("desk", tmp_path) as desk:
        act(desk, "report", now="07:00", kind="cancel", name="1004")
        act(desk, "hand_out", routes={"van #1": ["1003"], "van #2": ["1001", "1007"]})
        act(desk, "report", now="07:10", kind="delay", name="van #2", value="5")
        before = desk.ask("GET", "/api/days/1").body
        desk.post("/api/days?name=large.xlsx", large.read_bytes())
        desk.post("/api/days/2/search", None)
        eventually(lambda: desk.ask("GET", "/api/days/2").body["front"])
        assert desk.ask("GET", "/api/days/2").body["search"]
        workers = desk.workers()
    eventually(lambda: all(map(has_ended, workers)))
    with started("desk", tmp_path) as desk:
        assert desk.ask("GET", "/api/days/1").body == before
        assert (len(before["events"]), len(before["news"])) == (1, 1)
        assert b"1003" in desk.ask("GET", "/api/days/1/files/driver?vehicle=van+%231").body
        assert desk.ask("GET", "/api/days/2/views/front").body["points"]
        desk.post("/api/days/2/search", None)
        desk.ask("DELETE", "/api/days/2/search")
        assert desk.ask("GET", "/api/days/2").body["search"] is None


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_what_the_desk_refuses_leaves_no_day(tmp_path):
    with started("desk", tmp_path) as desk:
        assert desk.post("/api/example", None, Origin="https://example.invalid").status == 403
        assert desk.ask("GET", "/api/days", Host="example.invalid").status == 403
        large = desk.post("/api/days?name=a.csv", None, **{"Content-Length": "60000000"})
        assert (large.status, "50 MB" in large.body["error"]) == (413, True)
        assert desk.ask("GET", "/spdp/_report/_page.py").status == 404
        assert desk.ask("GET", "/api/days/7").status == 404
        assert desk.ask("GET", "/api/days").body["days"] == []


def test_a_folder_that_is_a_file(cli, tmp_path):
    (tmp_path / "days").touch()
    status, _, said = cli("desk", "days")
    assert (status, "days: cannot keep a desk here" in said) == (2, True)
