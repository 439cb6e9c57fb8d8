"""The places of town.osm, and days among them."""

import json
from pathlib import Path

import pytest

from spdp import InputError, read_instance

MAP = Path(__file__).with_name("town.osm")
PLACES = {  # lon, lat
    "Base": (9, 47),
    "Cross": (9.01, 47),
    "Dock": (9.02, 47),
    "Mill": (9.01, 47.01),
    "Farm": (9.02, 47.01),
    "Isle": (9.04, 47),
    "Hut": (8.9, 47),
}
EAST, NORTH, DIAGONAL = 0.7606, 1.1117, 1.347  # km


def about(km):
    return pytest.approx(km, rel=0.004)


class Day:
    """An order from the Base to each of `stops`, and a vehicle for each of `profiles`."""

    def __init__(self, folder):
        self.folder, self.places = folder, dict(PLACES)
        self.stops, self.profiles = ["Mill", "Dock"], [None]

    def save(self, name, content):
        path = self.folder / name
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return path

    def json(self, **keys):
        names = ["Base", *self.stops]
        sites = [{"id": s, "lon": self.places[s][0], "lat": self.places[s][1]} for s in names]
        vehicles = [
            {"id": f"v{i}", "capacity": 9, "depot": "Base"} | ({"profile": name} if name else {})
            for i, name in enumerate(self.profiles)
        ]
        common = {"profit": 5, "quantity": 1, "pickup": {"site": "Base"}}
        requests = [{"id": f"to {s}", **common, "delivery": {"site": s}} for s in self.stops]
        parts = {"sites": sites, "vehicles": vehicles, "requests": requests}
        return self.save("day.json", {"format": "spdp-instance/1", **parts, **keys})

    def vroom(self, **keys):
        """With `matrices`, its sites are "0", "1" and so on."""

        def place(key, name):
            index = {f"{key}_index": ["Base", *self.stops].index(name)}
            return {key: self.places[name]} | (index if "matrices" in keys else {})

        vehicles = [
            {"id": i, **place("start", "Base")} | ({"profile": name} if name else {})
            for i, name in enumerate(self.profiles)
        ]
        jobs = [{"id": i, **place("location", name)} for i, name in enumerate(self.stops)]
        return self.save("vroom.json", {"vehicles": vehicles, "jobs": jobs, **keys})

    def sheet(self, latest="17:00"):
        """The fleet is in fleet.csv beside it."""
        fleet = ["id,capacity,depot_site,depot_lon,depot_lat,latest,profile"]
        fleet += (f"v{i},9,Base,9,47,{latest},{name or ''}" for i, name in enumerate(self.profiles))
        self.save("fleet.csv", "\n".join(fleet))
        rows = ["id,profit,quantity,delivery_site,delivery_lon,delivery_lat"]
        rows += (f"to {s},5,1,{s},{self.places[s][0]},{self.places[s][1]}" for s in self.stops)
        return self.save("orders.csv", "\n".join(rows))

    def read(self, roads, kind="json", **options):
        if kind == "sheet":
            options["fleet"] = self.folder / "fleet.csv"
        return read_instance(getattr(self, kind)(), roads=roads, **options)

    def refusal(self, *arguments, **options):
        with pytest.raises(InputError) as caught:
            self.read(*arguments, **options)
        return str(caught.value).replace(f"{self.folder}/", "")
