"""How long a dispatcher waits in Chromium: python tests/desk_timing.py MAP DAY.xlsx ...

Each time runs from the click or key to the frame that shows the answer. It is a benchmark, no test.
"""

import random
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright
from service import started

MOVES = 30
STAGES = {
    "new cost": "#toast p",
    "stops and figures": "#figures > :first-child:not(.old), body:not(.waiting)",
    "all drawn": "body:not(.waiting)",
}
TIMED = """async (node, [key, awaited]) => {
  document.getElementById("toast").replaceChildren();
  document.querySelector("#figures > *")?.classList.add("old");
  const [start, times] = [performance.now(), []];
  if (key) node.dispatchEvent(new KeyboardEvent("keydown", { key, shiftKey: true }));
  else node.click();
  for (const selector of awaited) {
    do await new Promise(requestAnimationFrame);
    while (!document.querySelector(selector)?.checkVisibility());
    await new Promise((painted) => setTimeout(painted));
    times.push((performance.now() - start) / 1000);
  }
  return times;
}"""


def first_plan(page, address, path):
    page.goto(address)
    page.locator("#file").set_input_files(path)
    button = page.locator("#orders .bar button:enabled")
    (seconds,) = button.evaluate(TIMED, [None, ["#board li time"]])
    page.locator("#search").wait_for()
    return seconds


def moves(page):
    """Of random stops to the next driver or place: the times to each of the `STAGES`."""
    chance = random.Random(1)
    for _ in range(MOVES):
        page.wait_for_timeout(700)
        stops = page.locator("#board .driver:not(:first-child) li[draggable]:has(time)")
        key = chance.choice(["ArrowLeft", "ArrowDown"])
        times = stops.nth(chance.randrange(stops.count())).evaluate(
            TIMED, [key, [*STAGES.values()]]
        )
        is_refused = page.locator("#toast .failure").count()
        yield {"refused": times[0]} if is_refused else dict(zip(STAGES, times, strict=True))


def main(roads, *paths):
    with (
        tempfile.TemporaryDirectory() as folder,
        started("desk", folder, "--roads", roads) as desk,
        sync_playwright() as playwright,
    ):
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(300_000)
        first_plan(page, desk.url, paths[0])  # to warm up
        for path in paths:
            print(f"{Path(path).stem}: first plan {first_plan(page, desk.url, path):.2f} s")
            made = list(moves(page))
            for name in ("refused", *STAGES):
                if own := [times[name] for times in made if name in times]:
                    median = statistics.median(own)
                    print(
                        f"  {name}, {len(own)} moves: median {median:.2f} s, most {max(own):.2f} s"
                    )


if __name__ == "__main__":
    main(*sys.argv[1:])
