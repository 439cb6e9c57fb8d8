// @ts-check
// What the drivers get of the plan that is out.

/** @import { Route } from "./types.js" */
import { coloured, count } from "../../../spdp/_report/dom.js";
import { printSheets } from "../../../spdp/_report/sheets.js";
import { day, fileAddress, go } from "./day.js";
import { button, card, fill, list, make, quiet, row, tag } from "./parts.js";
import { loadShown } from "./shown.js";

/** @type {(route: Route, isNew: boolean) => import("./parts.js").Child[]} */
function entryOf(route, isNew) {
  const { name, colour, calls, requests } = route;
  const href = fileAddress("driver", name);
  const hours = `${calls[0].cells.get("departure")} to ${calls.at(-1)?.cells.get("arrival")}`;
  return [
    make(
      "span",
      { className: "grow" },
      coloured(make("i", { className: "dot" }), colour),
      make("b", {}, name),
      " ",
      quiet(`${count(requests.length, "order")} · ${hours} `),
      isNew && tag("needs a new sheet"),
    ),
    button("Print", () => printSheets([route], day.name), "small"),
    make("a", { href, target: "_blank", className: "button small" }, "Phone page"),
    make("a", { href, download: "", className: "button small" }, "Save it to send"),
  ];
}

export async function drawHandOut() {
  const shown = await loadShown();
  if (!shown) return;
  const {
    routes,
    plan: { newSheets },
  } = shown;
  const changed = routes.filter(({ name }) => newSheets?.includes(name));
  const freed = (newSheets ?? []).filter((name) => !routes.some((route) => route.name === name));
  fill(
    "hand-out",
    make(
      "div",
      { className: "card bar" },
      make("b", {}, "This plan is out. The rest of the day starts from it."),
      row(
        button("Print drivers' sheets", () => printSheets(routes, day.name), "primary"),
        changed.length > 0 &&
          button("Print only the new ones", () => printSheets(changed, day.name)),
        make("a", { href: fileAddress("workbook"), download: "", className: "button" }, "Workbook"),
        day.phase === "running" && button("Run the day", () => go("run")),
      ),
    ),
    freed.length > 0 &&
      make("p", { className: "banner" }, `No more stops for: ${freed.join(", ")}.`),
    card(
      "Drivers",
      quiet("A phone page is one file with navigation links. Send it by mail or chat."),
      list(routes.map((route) => entryOf(route, changed.includes(route)))),
    ),
  );
}
