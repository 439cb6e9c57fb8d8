"""Addresses in sheets: which are looked up, and what is told of those in doubt."""

import pytest
from geo.nominatim import BAKERY, DOCK, MILL, STREET, TOWN, match

from spdp import read_instance, write_instance
from spdp._geo._matches import Match, verdict_on

MILL_AT, DOCK_AT, YARD_AT = (47.11, 9.51), (47.12, 9.52), (47.13, 9.53)


@pytest.fixture
def addressed(day):
    day.drop("_site", "_lat", "_lon")
    day.put("pickup_address", "Mühlweg 1, Aldorf", "Kai 2, Aldorf")
    day.put("delivery_address", "Kai 2, Aldorf", "Hof 3, Aldorf")
    day.put("depot_address", "Hof 3, Aldorf", table=day.fleet)
    return day


def positions(instance):
    return {site.id: (site.lat, site.lon) for site in instance.sites}


def test_each_address_is_asked_once_and_names_its_site(addressed, server, caplog):
    instance = addressed.read(geocoder=server.url)
    expected = {"Hof 3, Aldorf": YARD_AT, "Mühlweg 1, Aldorf": MILL_AT, "Kai 2, Aldorf": DOCK_AT}
    assert positions(instance) == expected
    assert [site.address for site in instance.sites] == server.asked == list(expected)
    assert "found 3 of 3 addresses" in caplog.text
    assert instance.speed == addressed.clean.speed


def test_without_a_geocoder_the_flag_is_named_once(addressed):
    (line,) = addressed.refusal().splitlines()
    assert line.startswith("orders.csv: no site has a position") and "add --geocoder URL" in line


def test_a_position_wins_and_is_not_asked(day, server):
    day.put("pickup_address", "Mühlweg 1, Aldorf", "Kai 2, Aldorf")
    instance = day.read(geocoder=server.url)
    assert (instance.fingerprint, server.asked) == (day.clean.fingerprint, [])
    day.put("pickup_lat", "")
    day.put("pickup_lon", "")
    told = 'row 2, column pickup_address: "Mühlweg 1, Aldorf" has no position: give its lat'
    assert told in day.refusal()
    assert positions(day.read(geocoder=server.url)) == positions(day.clean) | {"Forêt": MILL_AT}
    assert server.asked == ["Mühlweg 1, Aldorf"]


def test_a_position_holds_for_every_row_with_its_address(addressed, server):
    addressed.put("delivery_lat", "47.5")
    addressed.put("delivery_lon", "9.5")
    instance = addressed.read(geocoder=server.url)
    assert positions(instance)[instance.requests[1].pickup.site] == (47.5, 9.5)
    assert "Kai 2, Aldorf" not in server.asked


def test_peoples_headings_still_name_the_site(day):
    day.rename("id", "Job")
    day.rename("pickup_site", "Collection address")
    day.rename("delivery_site", "Lieferadresse")
    instance = day.read()
    assert instance.fingerprint == day.clean.fingerprint
    assert [site.address for site in instance.sites] == ["Base", "Forêt", "Dock"]


def test_an_address_in_pieces(addressed, server):
    text = (
        "Auftrag;Kunde;Straße;Nr.;PLZ;Ort;Gewicht;Preis\n"
        "1;Shop;Kai;2;1001;Aldorf;5;10\n2;Shop;Kai;2.0;1002.0;Berg;5;10\n"
    )
    instance = addressed.read(text, geocoder=server.url)
    stops = [positions(instance)[request.delivery.site] for request in instance.requests]
    assert stops == [DOCK_AT, (47.2, 9.6)]
    assert server.asked[1:] == ["Kai 2, 1001 Aldorf", "Kai 2, 1002 Berg"]


def test_the_sheet_of_sites_takes_addresses(day, server):
    day.drop("_lat", "_lon")
    sites = [["id", "Address"], ["Forêt", "Mühlweg 1\nAldorf"], ["Dock", "Kai 2, Aldorf"]]
    sites += [["Base", "Hof 3, Aldorf"], [None, "Total"]]
    book = day.workbook(orders=day.orders, fleet=day.fleet, sites=sites)
    instance = day.read_workbook(book, geocoder=server.url)
    assert positions(instance) == {"Forêt": MILL_AT, "Dock": DOCK_AT, "Base": YARD_AT}
    write_instance(instance, day.folder / "placed.xlsx")
    back = read_instance(day.folder / "placed.xlsx")
    assert [(s, s.address) for s in back.sites] == [(s, s.address) for s in instance.sites]


def test_every_doubt_is_told_with_the_other_mistakes(addressed, server, caplog):
    addressed.put("pickup_address", "Nowhere 1", "Kai 2")
    addressed.put("delivery_address", "Mühlweg 99, Aldorf", "Nowhere 1")
    addressed.put("depot_address", "Aldorf", table=addressed.fleet)
    addressed.put("profit", "5", "much")
    lines = addressed.refusal(geocoder=server.url).splitlines()
    starts = [
        'orders.csv: row 2, column pickup_address: "Nowhere 1" has no match',
        'orders.csv: row 2, column delivery_address: "Mühlweg 99, Aldorf" matches only a street',
        "orders.csv: row 3, column profit",
        'orders.csv: row 3, column pickup_address: "Kai 2" has several matches: "2, Kai, Aldorf',
        'fleet.csv: row 2, column depot_address: "Aldorf" matches only a town',
    ]
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts
    assert "orders.csv: addresses are in doubt in rows 2, 3" in caplog.text


def test_a_site_with_two_addresses_is_not_looked_up(addressed, server):
    addressed.put("pickup_site", "Mill", "Mill")
    told = 'row 3, column pickup_address: site "Mill" has two addresses: "Kai 2, Aldorf" here'
    assert told in addressed.refusal(geocoder=server.url)
    assert "Mühlweg 1, Aldorf" not in server.asked


def test_a_second_address_of_a_placed_site_is_a_note(day):
    day.put("delivery_address", "Kai 2, Aldorf")
    day.put("pickup_address", "", "Kai 2, gate B")
    notes = [request.notes for request in day.read().requests]
    assert notes == [{}, {"pickup address of this order": "Kai 2, gate B"}]


def test_an_address_alone_makes_a_stop_only_with_a_geocoder(day, server):
    day.drop("earliest", "latest", "service")
    for key in ("site", "lat", "lon"):
        day.put(f"pickup_{key}", "")
    before = day.read()
    day.put("pickup_address", "Mühlweg 1, Aldorf")
    instance = day.read()
    assert instance.fingerprint == before.fingerprint
    assert "row 2: the pickup has only an address, so it is left out" in instance.caveats[0]
    assert day.read(geocoder=server.url).requests[0].pickup.site == "Mühlweg 1, Aldorf"


def test_a_bare_address_in_the_fleet_goes_with_its_start(day):
    day.fleet = [["id", "capacity", "Street", "start_lat", "start_lon"], ["van", 9, "Hof 3", 47, 9]]
    instance = day.read()
    assert instance.vehicles[0].depot is None
    assert instance.sites[0].address == "Hof 3"


def test_positions_in_the_plane_are_not_mixed_with_a_look_up(day, server):
    for table in (day.orders, day.fleet):
        table[0] = [h.replace("_lat", "_x").replace("_lon", "_y") for h in table[0]]
        table[0] = [h.replace("_xest", "_latest") for h in table[0]]
    day.put("pickup_address", "Mühlweg 1, Aldorf")
    day.put("pickup_x", "")
    day.put("pickup_y", "")
    assert 'unknown site "Forêt"' in day.refusal(geocoder=server.url)
    assert server.asked == []


UPHILL = match(47.3, 9.7, number="2", road="Kai", town="Aldorfberg")
BUS_STOP = match(47.1, 9.1, name="Mühlweg", road="Mühlweg", kind="highway")


@pytest.mark.parametrize(
    ("address", "matches", "lat"),
    [
        ("1 MUHLWEG ALDORF", [MILL], 47.11),
        ("Mühlw. 1, VL-1001", [MILL], 47.11),
        ("Mühlweg 1", [MILL], 47.11),
        ("Mühlweg 1, Aldorf", [STREET, MILL], 47.11),
        ("Bakery, Aldorf", [BAKERY], 47.1101),
        ("Kai 2, Aldorf", [UPHILL, DOCK], 47.12),
        ("Kai 2, Aldorf", [UPHILL], None),
        ("Kai 2, Aldorf, Valland", [UPHILL], None),
        ("Kai 22, Aldorf", [DOCK], None),
        ("Mühlweg, Aldorf", [BUS_STOP], None),
        ("Mühlweg, Aldorf", [MILL], None),
        ("Bakery, Mühlweg 7, Aldorf", [BAKERY], None),
        ("Aldorf", [match(47, 9, name="Aldorf", number="4", road="Kai"), TOWN], None),
    ],
)
def test_only_the_house_itself_is_taken(address, matches, lat):
    verdict = verdict_on(address, [Match(**raw) for raw in matches])
    assert verdict["lat"] == lat if lat else verdict.startswith("matches only")
