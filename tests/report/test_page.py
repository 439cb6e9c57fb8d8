"""The page, in a real headless Chromium."""

import io
import itertools
import math
import re
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from days import ODD_IDS, day, front_of
from PIL import Image
from playwright.sync_api import expect
from ruled_day import UNIT, ruled_day, ruled_front
from timed_day import ODD, timed_day, timed_front

from spdp import (
    Front,
    Instance,
    Request,
    Route,
    Site,
    Stop,
    Vehicle,
    check_plan,
    keep_plan,
    write_plan,
    write_report,
)

expect.set_options(timeout=30_000)

_LINES_OF_EACH_WORD = """(nodes) => nodes.flatMap(({ lastChild }) =>
  [...lastChild.data.matchAll(/\\S+/g)].map(({ index, 0: word }) => {
    const range = new Range();
    range.setStart(lastChild, index);
    range.setEnd(lastChild, index + word.length);
    return range.getClientRects().length;
  }))"""


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. The test fails on an error, or a request for anything but tiles."""
    path, faults = tmp_path / "report.html", []
    page = browser.new_page(viewport={"width": 1300, "height": 900})
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    allowed = [path.as_uri()]
    page.on("request", lambda r: r.url.startswith(tuple(allowed)) or faults.append(r.url))

    def open_report(instance, fronts, **options):
        write_report(instance, fronts, path, **options)
        if "tiles" in options:
            allowed.append(options["tiles"].partition("{")[0])
        page.context.set_offline("tiles" not in options)
        page.goto(path.as_uri())
        page.wait_for_selector("main:visible, #empty:visible")
        return page

    yield open_report
    page.close()
    assert faults == []


@pytest.fixture
def tile_server():
    tile = io.BytesIO()
    Image.new("RGB", (256, 256), "beige").save(tile, "png")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def expect_the_csv_of(page, instance, plan, folder):
    write_plan(instance, plan, folder / "plan.csv")
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.path().read_bytes() == (folder / "plan.csv").read_bytes()


def expect_plan(page, profit, distance):
    figures = page.locator("#figures dd span")
    expect(figures.nth(0)).to_have_text(profit)
    expect(figures.nth(1)).to_have_text(distance)


def centre(marker):
    box = marker.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def point_at(page, marker):
    page.evaluate("scrollTo(0, 0)")
    page.mouse.move(*centre(marker))


def test_keys_and_clicks_show_a_plan(show, tmp_path):
    front = front_of(day())
    page = show(day(), [front, replace(front, method="hpso-lns", points=front.points[:1])])
    expect_plan(page, "45", "60.00")
    expect(page.locator("#command")).to_have_text("spdp plan INSTANCE FRONT --most-profit")
    expect(page.locator("#caveats")).to_be_hidden()
    expect(page.locator("#figures")).to_contain_text("Requests served3 of 6")
    page.keyboard.press("ArrowLeft")
    expect_plan(page, "40", "40.00")
    expect(page.locator("#command")).to_contain_text("--min-profit 40")
    expect(page.locator("#proof")).to_contain_text("Proven best")
    expect_the_csv_of(page, day(), front.points[1], tmp_path)
    expect(page.locator("#added span")).to_have_text(["b"])
    expect(page.locator("#change")).to_have_text("30 more profit for 20.00 more distance")
    expect(page.locator("#unserved td:last-child")).to_contain_text(
        ["fits at 20.00 more distance", "too heavy", "cannot be reached", "does not fit"]
    )
    expect(page.locator("#timeline .pickup")).to_have_count(2)
    page.click("summary")
    expect(page.locator("#timeline tbody tr").nth(1).locator("td")).to_have_text(
        [
            "1",
            "pickup",
            "a",
            "a",
            "47, 6",
            "from 08:10",
            "08:10",
            "08:10",
            "08:15",
            "4",
            "4",
            "0.00",
        ]
    )

    for key in ("ArrowLeft", "ArrowLeft"):
        page.keyboard.press(key)
    expect_plan(page, "10", "20.00")
    page.keyboard.press("ArrowRight")
    expect_plan(page, "40", "40.00")

    last = page.locator("#front .trace").nth(1).locator(".point").last
    point_at(page, last)
    expect(page.locator("#front .hovertext")).to_contain_text("profit 45")
    page.mouse.down()
    page.mouse.up()
    expect_plan(page, "45", "60.00")
    assert centre(page.locator("#ring")) == pytest.approx(centre(last), abs=1.5)
    expect(page.locator("#proof")).to_contain_text("but none below 54.00 (10.00% less)")

    before = centre(last)
    page.locator("#front [data-title='Zoom out']").click()
    page.wait_for_function("() => document.querySelector('#front').layout.xaxis.range[1] > 55")
    assert centre(page.locator("#ring")) == pytest.approx(centre(last), abs=1.5) != before

    page.keyboard.press("ArrowDown")
    expect(page.locator("#fronts [aria-pressed=true]")).to_have_text("Search 1 plan")
    expect(page.locator("#position")).to_have_text("Plan 1 of 1")


def test_the_cost_of_a_mile_leads_to_the_best_margin(show):
    instance = replace(day(), caveats=["at 40 km/h"], distance_unit="mi")
    front = replace(front_of(day()), caveats=("at 40 km/h", "<b>KZ2</b> holds times"))
    page = show(instance, [front], cost_per_distance=0.5)
    expect(page.locator("#caveats li")).to_have_text(["at 40 km/h", "<b>KZ2</b> holds times"])
    expect(page.locator("#figures")).to_contain_text("Margin20.00 Distance (mi)40.00")
    field = page.get_by_label("Cost per mi")
    expect(field).to_have_value("0.5")
    assert page.evaluate("document.querySelector('#front').data.at(-1).y") == [0, 20, 15]
    # At 0.25 the last two plans tie, and `spdp plan` takes the first of them.
    for rate, profit, margin in [
        ("0", "45", "45.00"),
        ("0.25", "40", "30.00"),
        ("2", "10", "-30.00"),
    ]:
        field.fill(rate)
        expect_plan(page, profit, margin)
        expect(page.locator("#command")).to_contain_text(f"--cost-per-distance {rate}")
    field.press("End")  # moves the caret, not the plan
    field.fill("-1")
    expect_plan(page, "10", "20.00")
    expect(page.locator("#best")).to_be_disabled()
    assert page.locator("#front .y2title").count() == 0

    page.set_viewport_size({"width": 360, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")
    headings = ["Request", "Profit", "Quote", "Reason"]
    expect(page.locator("#unserved th:visible")).to_have_text(headings)
    assert page.locator("#unserved").evaluate("(e) => e.scrollWidth <= e.clientWidth")
    toolbar = page.locator("#front .modebar").bounding_box()
    area = page.locator("#front .nsewdrag").bounding_box()
    assert toolbar["y"] + toolbar["height"] <= area["y"]


def test_streets_numbers_and_a_base_map(show, tile_server):
    def streets(profile, legs):  # eastwards by a road in the north, and no road back
        return [[(a.lon, 47.05), (b.lon, 47.05)] if a.lon < b.lon else None for a, b in legs]

    instance = replace(day(), vehicles=[replace(day().vehicles[0], count=2)])
    object.__setattr__(instance, "_streets", streets)
    plan = check_plan(instance, [Route("van", "aabb"), Route("van", "cc")])
    tiles = {"tiles": tile_server + "/{z}/{x}/{y}.png", "tiles_credit": "<b>Our</b> maps"}
    page = show(instance, Front("monday", "exact", (plan,)), **tiles)
    expect(page.locator("#credit")).to_have_text("© OpenStreetMap contributors · <b>Our</b> maps")
    numbers = page.locator("#labels :is(.pickup, .delivery)")
    expect(numbers).to_have_text(["1", "2\N{EN DASH}3", "4", "1", "2"])
    boxes = [label.bounding_box() for label in page.locator("#labels span").all()]
    for a, b in itertools.combinations(boxes, 2):
        sides = ("x", "width"), ("y", "height")
        assert any(a[at] + a[size] <= b[at] or b[at] + b[size] <= a[at] for at, size in sides)

    # The depot, at 47 N and 6 E, lies where its tile has that place.
    page.wait_for_function("() => [...document.images].every((tile) => tile.naturalWidth)")
    tile = page.locator("#tiles img").first
    z, x, y = map(int, re.findall(r"/(\d+)(?=/|\.png)", tile.get_attribute("src")))
    box, north = tile.bounding_box(), math.log(math.tan(math.radians(45 + 47 / 2))) / math.tau
    depot = (
        box["x"] + box["width"] * (2**z * 186 / 360 - x),
        box["y"] + box["height"] * (2**z * (0.5 - north) - y),
    )
    assert centre(page.locator("#map .point").last) == pytest.approx(depot, abs=3)

    page.locator("#vehicles button").last.click()
    expect(numbers).to_have_text(["1", "2"])
    expect(page.locator("#timeline [open] summary")).to_contain_text("van #2")
    traces = page.evaluate("document.querySelector('#map').data")
    dimmed, bright = (trace for trace in traces[1:] if trace["mode"] == "lines")
    assert dimmed["opacity"] < 0.3 < bright["opacity"]
    assert bright["x"] == [6, 6, 6.2, 6.2, 6.2, 6.3, 6.3, 6, None]
    assert [y > bright["y"][0] for y in bright["y"][:-1]] == [0, 1, 1, 0, 1, 1, 0, 0]
    page.keyboard.press("Escape")
    expect(numbers).to_have_count(5)

    page.evaluate("window.print = () => {}")
    page.click("#print")
    expect(page.locator("#sheets h1")).to_have_text(["van #1", "van #2"])
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 2
    expect(page.locator("#sheets")).to_be_empty()


def test_odd_text_stays_text(show, tmp_path):
    odd = "</title><b>$data &amp; <!--"
    instance = day(ODD_IDS, name=odd, van="@<b>van")
    notes = [
        {"=my_phone": "+423 1", "__proto__": '<b>"ü",\nnext', "stop": "007"},
        {"=my_phone": "+4231", "__proto__": "a;=b"},
        {"stop": " -x"},
    ]
    instance = replace(
        instance,
        sites=[replace(site, address=f"<b>{site.id} Road") for site in instance.sites],
        requests=[replace(r, notes=n) for r, n in zip(instance.requests, notes * 2, strict=True)],
    )
    page = show(instance, front_of(instance), labels=["<b>$x$</b>"])
    expect_the_csv_of(page, instance, front_of(instance).points[-1], tmp_path)
    page.evaluate("window.print = () => {}")
    page.click("#print")
    lines = page.locator("#sheets tbody tr").nth(1).locator("td > div > div")
    expect(lines).to_contain_text(
        [f"<b>{ODD_IDS[0]} Road", "from 08:10", *map(" ".join, notes[0].items())]
    )
    page.click("summary")
    expect(page.locator("#timeline tbody")).to_contain_text(ODD_IDS[0])
    text = page.inner_text("body")
    assert all(name in text for name in [*ODD_IDS, odd, "<b>van", "<b>$x$</b>"])
    assert page.title().startswith(odd)
    assert set(page.locator("b").all_text_contents()) == {"Added", "Dropped"}
    point_at(page, page.locator("#map .point").last)
    expect(page.locator("#map .hovertext")).to_contain_text(ODD_IDS[0])
    point_at(page, page.locator("#front .point").last)
    expect(page.locator("#front .hovertext")).to_contain_text("<b>$x$</b>")


def test_a_day_without_positions_on_which_no_plan_pays(show):
    fleet = [replace(ruled_day().vehicles[0], fixed_cost=105)]
    instance = replace(ruled_day(), sites=[Site(name) for name in "abcd"], vehicles=fleet)
    page = show(instance, [Front("tuesday", "none", (), objective="cost"), ruled_front(instance)])
    expect_plan(page, "71", "160.00")  # the most profit, and not the least loss
    expect(page.locator("#no-map")).to_be_visible()


def test_an_empty_front_says_so(show):
    expect(show(day(), Front("monday", "exact", ())).locator("#empty")).to_be_visible()


def test_a_front_of_2500_points(show):
    # Request i earns 2^i for a trip of 2 * 2^i, so that every subset is on the front.
    sites = [Site("hub", 0, 0), *(Site(f"s{i}", 2**i, 0) for i in range(12))]
    requests = [Request(f"r{i}", 2**i, 1, Stop(f"s{i}"), Stop("hub")) for i in range(12)]
    instance = Instance("powers", sites, [Vehicle("van", 1, "hub", count=12)], requests)
    trips = [Route("van", (request.id,) * 2) for request in requests]
    subsets = ([trip for i, trip in enumerate(trips) if n >> i & 1] for n in range(1, 2501))
    page = show(instance, Front("powers", "exact", tuple(check_plan(instance, s) for s in subsets)))
    page.keyboard.press("Home")
    for _ in range(3):
        page.keyboard.press("Shift+ArrowRight")
    expect_plan(page, "31", "62.00")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#dropped span")).to_have_text(["r0", "r1", "r2", "r3", "r4"])
    page.keyboard.press("End")
    expect(page.locator("#position")).to_have_text("Plan 2,500 of 2,500")


def test_a_day_with_costs_and_rules(show, tmp_path):
    instance = ruled_day(minute=60, midnight=1_772_409_600)
    page = show(instance, ruled_front(instance))
    figures = page.locator("#figures dd span")
    expect(figures).to_contain_text(["70", "50.00", "20.00", "30.00"])
    expect(page.locator("#rate")).to_be_hidden()
    expect_the_csv_of(page, instance, ruled_front(instance).points[1], tmp_path)
    expect(page.locator("#front .ytitle")).to_have_text("Cost")
    expect(page.locator("#change")).to_have_text("30 more profit for 25.00 more cost")
    expect(page.locator("#unserved td:last-child")).to_have_text(
        ["fits at 10.00 more cost, on van", 'no vehicle has the skill "ice"']
    )
    assert page.locator("#timeline .tick").all_inner_texts()[:2] == ["2026-03-02 08:00", "08:10"]
    expect(page.locator("#timeline :is(.setup, .break)")).to_have_count(2)
    page.click("summary")
    expect(page.locator("#timeline th")).to_contain_text(["Load kg", f"Load {UNIT}", "Setup (min)"])
    rests, leaves = "2026-03-02 08:25:00", "2026-03-02 08:40:00"
    expect(page.locator("#timeline tbody tr").nth(2).locator("td")).to_contain_text(
        ["break", "on the road", f"{rests} to", rests, rests, leaves, "0", "0", "15.00"]
    )
    page.keyboard.press("End")
    expect_plan(page, "71", "60.00")
    page.get_by_text("Best margin").click()
    expect_plan(page, "70", "50.00")
    page.set_viewport_size({"width": 360, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_reloads_lateness_and_overtime_are_shown_and_printed(show, tmp_path):
    front = timed_front(timed_day())
    page = show(timed_day(), front)
    figures = page.locator("#figures")
    for text in ("duty2 h", "Overtime30 min costs 6.00", "stops1 by 10 min, costs 5.00", "Trips2"):
        expect(figures).to_contain_text(text)
    titles = {
        "reload": "08:50: reload at a for trip 2",
        "late": f"09:30: delivery of {ODD} at d, 10 min late",
        "overtime": "30 min of overtime",
    }
    for kind, title in titles.items():
        expect(page.locator(f"#timeline .{kind}")).to_have_attribute("title", title)
        expect(page.locator(f".if-{kind}").last).to_be_visible()
    expect(page.locator("summary .duration")).to_have_text("2 h")
    expect(page.locator("#labels .late")).to_have_text("5")
    expect(page.locator("#labels .reloading")).to_have_text("4")
    expect_the_csv_of(page, timed_day(), front.points[1], tmp_path)
    page.evaluate("window.print = () => {}")
    page.click("#print")
    expect(page.locator("#sheets .new-trip")).to_contain_text(f"unload first, back; load {ODD}")
    expect(page.locator("#sheets thead").first).to_contain_text("2 h · 30 min of overtime")
    page.keyboard.press("ArrowLeft")
    expect(figures).to_contain_text("Late stops0")
    expect(
        page.locator(".if-reload:visible, .if-late:visible, .if-overtime:visible")
    ).to_have_count(0)


def test_an_order_is_found_with_its_quote_and_the_choice_survives_a_reload(show):
    page = show(day(), front_of(day()))
    page.get_by_label("Cost per").fill("0,5")
    expect_plan(page, "40", "20.00")
    page.keyboard.press("Tab")
    page.click("#previous")
    page.wait_for_url("**plan=1*")
    page.reload()
    expect_plan(page, "10", "0.00")
    expect(page.get_by_label("Cost per")).to_have_value("0,5")
    page.get_by_label("Find an unserved order").fill("E")
    expect(page.locator("#unserved td")).to_contain_text(["e", "none", "too heavy"])
    expect(page.locator("#unserved tbody tr")).to_have_count(1)
    page.get_by_label("Find an unserved order").fill("")
    expect(page.locator("#unserved tbody tr").first).to_contain_text("at most 20.00")


def test_an_order_that_does_not_fit_is_quoted_by_a_plan_that_serves_it(show):
    _, b, _, d, *_ = day().requests
    clash = [replace(b, pickup=Stop("b", 495, 495)), replace(d, profit=99)]
    instance = replace(day(), requests=clash)
    points = tuple(check_plan(instance, [Route("van", stops)]) for stops in ("bb", "dd"))
    page = show(instance, Front("monday", "exact", points))
    page.keyboard.press("Home")
    expect(page.locator("#unserved")).to_contain_text("20.00, giving up b (plan 2)")


def test_a_kept_day_shows_what_is_done_new_and_changed(show, tmp_path):
    old = replace(day(), requests=day().requests[:2])
    write_plan(old, check_plan(old, [Route("van", "aabb")]), tmp_path / "plan.json")
    rest = keep_plan(day(), tmp_path / "plan.json", now="8:12")
    plan = check_plan(rest, [Route("van", ["van under way", *"abbcc"])])
    page = show(rest, Front("monday", "exact", (plan,)))
    expect(page.locator("#finished td")).to_have_text(
        ["van", "08:10", "pickup of a", "a", "under way"]
    )
    expect(page.locator("#new tbody tr").first.locator("td")).to_have_text(
        ["c", "5", "on van", "20.00"]
    )
    expect(page.locator("#changes td")).to_have_text(["van", "added", "c", "new"])
    expect(page.locator("#figures")).to_contain_text("Profit of the whole day45 distance 60.00")
    page.set_viewport_size({"width": 360, "height": 800})
    page.click("summary")
    cells = page.locator("#timeline tbody tr").nth(1).locator("td")
    expect(cells).to_contain_text(["08:25", "delivery", "a"])
    assert cells.nth(3).evaluate("(e) => e.getBoundingClientRect().right") <= 360


def test_a_printed_sheet_holds_many_notes_in_whole_words_on_a4(show):
    notes = {f"Heading {k}": "Lieferantenanlieferung Hintereingang" for k in range(12)}
    instance = replace(day(), requests=[replace(r, notes=notes) for r in day().requests])
    page = show(instance, front_of(instance))
    page.evaluate("window.print = () => {}")
    page.click("#print")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 1032, "height": 700})  # A4 less its margins
    assert page.locator("#sheets").evaluate("(e) => e.scrollWidth <= e.clientWidth")
    lines = page.locator("#sheets .notes div div").evaluate_all(_LINES_OF_EACH_WORD)
    assert (len(lines), set(lines)) == (6 * 12 * 2, {1})
    expect(page.locator("#sheets .loading td")).to_have_text(["at the start", "a", "4", "2"])
    assert re.search(rb"/MediaBox \[0 0 84[12]\S* 59[45]", page.pdf(prefer_css_page_size=True))


def test_a_large_page_tries_orders_only_in_the_likeliest_plans(show, monkeypatch):
    monkeypatch.setattr("spdp._report._data._MOST_TRIES", 1)
    page = show(day(), front_of(day()))
    expect(page.locator("#unserved")).to_contain_text("does not fit")
    page.keyboard.press("Home")
    expect(page.locator("#unserved td")).to_contain_text(
        ["at most 20.00 (plan 2)", "other plans may"]
    )
    expect(page.locator("#unserved")).to_contain_text("too heavy")
