"""The real desk, in a real headless Chromium."""

import pytest
from desks import EXPORT, FORMULA, MARKUP
from playwright.sync_api import expect
from service import started

WAIT = 100_000  # milliseconds, for a machine that is busy


@pytest.fixture
def desk(tmp_path):
    with started("desk", tmp_path / "days") as running:
        yield running


@pytest.fixture
def visit(browser, desk):
    """Opens a tab. The test fails on a script's error, or a request to anything but the desk."""
    faults, pages = [], []
    expect.set_options(timeout=WAIT)

    def open_tab(width=1300, address=desk.url):
        pages.append(page := browser.new_page(viewport={"width": width, "height": 900}))
        page.set_default_timeout(WAIT)
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda r: r.url.startswith(desk.url) or faults.append(r.url))
        page.add_init_script("window.print = () => {}")
        page.goto(address)
        return page

    yield open_tab
    expect.set_options(timeout=None)
    for page in pages:
        page.close()
    assert faults == []


def calm(page):
    page.locator("body:not(.waiting)").wait_for()


def press(page, name):
    within = page.locator("dialog[open]") if page.locator("dialog[open]").count() else page
    within.get_by_role("button", name=name, exact=True).filter(visible=True).first.click()
    calm(page)


def fill(page, values):
    within = page.locator("dialog[open]") if page.locator("dialog[open]").count() else page
    for label, value in values.items():
        within.get_by_label(label).first.fill(value)


def searched(page):
    expect(page.locator("#status")).to_contain_text("found")
    calm(page)


def drop(page, content, name="export.csv"):
    page.locator("#file").set_input_files({"name": name, "mimeType": "", "buffer": content})


def planned_example(page):
    press(page, "Open an example day")
    press(page, "Plan")
    searched(page)
    return page


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("width", [1300, 380])
def test_from_an_export_of_its_own_to_printed_sheets(visit, width):
    page = visit(width)
    drop(page, b"%PDF-1.7\n\x00\xff", "letter.pdf")
    expect(page.locator("#toast")).to_contain_text("letter.pdf: ")
    drop(page, EXPORT.encode("cp1252"))
    page.get_by_label("Read Tour-Nr as").select_option(label="Name or number")
    for name, unit in (("Masse", "kg"), ("Stellplätze", "pallets")):
        calm(page)
        page.get_by_label(f"Read {name} as").select_option(label="Load")
        calm(page)
        page.get_by_label(f"Unit of {name}").fill(unit)
        page.keyboard.press("Tab")
    calm(page)
    fleet = {"How many": "2", "Capacity": "500 kg, 4 pallets", "Depot's position": "47.15, 9.51"}
    fill(page, fleet | {"Shift starts": "7:00"})
    press(page, "Save the fleet")
    expect(page.locator("td.bad")).to_have_text(["abc", "25:70"])
    assert fits(page)
    press(page, "Mend")
    fill(page, {"Masse": "70"})
    press(page, "Save")
    press(page, "Leave out")
    expect(page.locator("#orders .bar")).to_contain_text("7 orders and 2 vehicles are ready")
    press(page, "Plan")
    searched(page)
    expect(page.locator("#board")).to_contain_text(MARKUP)
    expect(page.locator("#verdict")).to_contain_text("Proven best")
    assert fits(page)
    press(page, "Hand out")
    press(page, "Print drivers' sheets")
    assert fits(page)
    page.emulate_media(media="print")
    for text in ("van #1", "van #2", MARKUP, FORMULA, "Hintereingang"):
        assert text in page.locator("body").inner_text()
    assert "Print drivers' sheets" not in page.locator("body").inner_text()
    assert page.locator("img[src=x]").count() == 0


def test_overruling_by_mouse_and_keyboard_in_two_tabs(visit):
    page = planned_example(visit())
    other = visit(address=page.url)
    expect(other.locator("#position")).to_have_text("49 of 49")
    toast, stop = page.locator("#toast"), page.locator('#board [data-key="0 A-2"]')
    left_out = page.locator('.driver[aria-label="Left out"]')
    driver = stop.evaluate("node => node.closest('.driver').ariaLabel")
    stop.drag_to(left_out.locator("h3"))
    expect(toast).to_contain_text("Leaving out A-2")
    expect(left_out).to_contain_text("A-2")
    calm(page)
    stop.drag_to(page.locator(f'.driver[aria-label="{driver}"] h3'))
    expect(toast).to_contain_text(f"Moving A-2 to {driver}. Distance (km) 327.77")
    calm(page)
    stop.press("Shift+ArrowDown")
    expect(toast).to_contain_text("would be delivered before it is picked up")
    stop.press("p")
    expect(stop).to_contain_text("pinned")
    page.keyboard.press("Control+z")
    expect(stop).not_to_contain_text("pinned")
    press(page, "Redo")

    press(other, "Hand out")
    expect(other.locator("#toast")).to_contain_text("changed in another tab")
    press(other, "Show the latest")
    expect(other.locator("#board")).to_contain_text("pinned")


def test_a_running_day_to_its_close(visit):
    page = planned_example(visit())
    press(page, "Previous plan")
    expect(page.locator("#position")).to_have_text("48 of 49")
    press(page, "Hand out")
    press(page, "Run the day")
    page.locator("#board input").first.check()
    calm(page)
    press(page, "Delay")
    fill(page, {"Minutes late": "120", "Time now": "09:00"})
    press(page, "See what changes")
    searched(page)
    expect(page.locator("#news")).to_contain_text('the pickup of order "A-6" is late')
    expect(page.locator("#news")).to_contain_text("van #1 goes on from its last tick")
    expect(page.locator("#changes")).to_contain_text("van #1")
    press(page, "Accept")
    expect(page.locator("#hand-out")).to_contain_text("needs a new sheet")
    press(page, "Run the day")
    expect(page.locator("#log")).to_contain_text("van #1 is 120 minutes late")
    press(page, "Close the day")
    press(page, "Close the day")
    expect(page.locator("#closing")).to_contain_text("left for tomorrow")
    press(page, "Plan them alone")
    expect(page.locator("#orders .bar")).to_contain_text("2 vehicles are ready")
