"""`spdp vroom` and `spdp serve` on real roads."""

import importlib.metadata  # noqa: F401  (openrouteservice uses it without importing it)
import json
from urllib.parse import urlsplit

import openrouteservice
import polyline
import pytest
from geo.town import EAST, NORTH, PLACES, about
from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle
from service import eventually, serving

from spdp import solve_vroom

TO_THE_MILL = [(47, 9), (47, 9.01), (47.01, 9.01)]


def test_vrooms_flags_name_a_server_whose_answers_are_not_kept(cli, day, server, own_cache):
    day.stops = ["Mill"]
    flags = "-g", "-a", "car:127.0.0.1", "-p", f"car:{urlsplit(server.url).port}", "-i", day.vroom()
    (route,) = json.loads(cli("vroom", *flags).stdout)["routes"]
    assert route["distance"] / 1000 == about(EAST + NORTH)
    assert polyline.decode(route["geometry"]) == TO_THE_MILL
    assert not own_cache.exists()
    server.change = lambda *_: (400, '{"code": "InvalidQuery"}')
    status, stdout, _ = cli("vroom", *flags)
    assert status == json.loads(stdout)["code"] == 3


def test_the_roads_are_asked_only_for_what_the_answer_needs(day, server):
    day.stops = ["Mill"]
    problem = day.vroom(matrices={"car": {"durations": [[0, 7], [7, 0]]}})
    assert "distance" not in solve_vroom(problem, roads=server.url)["summary"]
    assert server.asked == []
    summary = solve_vroom(problem, roads=server.url, geometry=True)["summary"]
    assert (summary["duration"], summary["distance"] / 1000) == (7, about(EAST + NORTH))


def test_the_client_of_openrouteservice_gets_its_routes_with_geometry(town):
    base, cross, mill = (list(PLACES[name]) for name in ("Base", "Cross", "Mill"))
    with serving("--roads", town, "--workers", 1, token="key") as service:
        client = openrouteservice.Client("key", base_url=service.url)

        def route_of(profile):
            load = Shipment(ShipmentStep(2, cross), ShipmentStep(3, mill), [1], [1], 5)
            solution = client.optimization(
                vehicles=[Vehicle(1, profile, start=base, capacity=[4], skills=[1])],
                jobs=[Job(1, mill, amount=[2])],
                shipments=[load],
                geometry=True,
            )
            assert (solution["unassigned"], solution["summary"]["amount"]) == ([], [3])
            return solution["routes"][0]

        routes = [
            route_of(p) for p in ("driving-car", "driving-hgv", "cycling-regular", "foot-walking")
        ]
        car, truck, bicycle, foot = (route["duration"] for route in routes)
        assert car == truck < bicycle < foot
        for route in routes:
            line = openrouteservice.convert.decode_polyline(route["geometry"])["coordinates"]
            assert line == [base, cross, mill]

        planar = {
            "vehicles": [{"id": 1, "start_index": 0}],
            "jobs": [{"id": 1, "location_index": 0}],
        }
        assert service.post("/v1/proof", {"instance": planar | {"matrix": [[0]]}}).status == 200

        for router in service.children("osrm-routed"):
            if router.name() == "osrm-routed":
                router.kill()
        with pytest.raises(openrouteservice.exceptions.ApiError, match="'code': 3"):
            route_of("driving-car")
        problem = {"vehicles": [{"id": 1, "start": base}], "jobs": [{"id": 1, "location": mill}]}
        eventually(lambda: service.post("/", problem).status == 200)
