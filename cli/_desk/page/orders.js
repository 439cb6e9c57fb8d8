// @ts-check
// The screen on which a day's file is looked over and put right.

/** @import { Sheet } from "./types.js" */
import { count } from "../../../spdp/_report/dom.js";
import { columnTable, mistakeList, settingsOf } from "./columns.js";
import { act, day, go, view } from "./day.js";
import { fleetCard } from "./fleet.js";
import { button, byId, card, fill, make, quiet, sentence } from "./parts.js";
import { rowTable } from "./rows.js";

/** @type {Sheet | undefined} */
let drawn;

/** @param {Sheet} sheet */
function verdictOf({ summary, problems, tables }) {
  if (summary)
    return `${count(summary.orders, "order")} and ${count(summary.vehicles, "vehicle")} are ready.`;
  const rows = tables.flatMap((table) => table.rows).filter((row) => row.problems.length).length;
  const lacksFleet = tables.length > 0 && !tables.some(({ name }) => name === "fleet");
  const tasks = [
    lacksFleet && "enter your fleet",
    problems.length > 0 && "settle what is marked in red",
    rows > 0 && `mend or leave out ${count(rows, "row")}`,
  ];
  return `Before you can plan, ${tasks.filter(Boolean).join(", and ")}.`;
}

/** @param {Sheet} sheet */
function topOf(sheet) {
  const isOut = day.phase !== "planning";
  const start = button(
    "Plan",
    async () => (await act("plan", { routes: null }, true)) && go("plan"),
    "primary",
  );
  start.disabled = !sheet.summary;
  const caveats = sheet.summary?.caveats ?? [];
  return make(
    "div",
    { className: "card bar" },
    make("b", {}, isOut ? "The plan is out, so these orders stay as they are." : verdictOf(sheet)),
    isOut ? button("Enter a change", () => go("run")) : start,
    caveats.length > 0 &&
      make(
        "ul",
        { className: "quiet caveats" },
        ...caveats.map((text) => make("li", {}, sentence(text))),
      ),
  );
}

export async function drawOrders() {
  /** @type {Sheet} */
  const sheet = await view("sheet");
  if (sheet === drawn) return;
  drawn = sheet;
  const [orders, sites] = ["orders", "sites"].map((name) =>
    sheet.tables.find((table) => table.name === name),
  );
  const mistakes = sheet.problems.filter(({ table }) => table !== "fleet");
  const columns = card(
    "How the columns are read",
    quiet(`${sheet.file}. Corrections are remembered for the next such file.`),
    mistakeList(mistakes),
    orders && columnTable(orders),
    settingsOf(sheet),
  );
  const carried =
    sheet.carried &&
    orders &&
    day.phase === "planning" &&
    make(
      "p",
      { className: "banner" },
      `${sheet.carried.name} has left ${count(sheet.carried.count, "order")}. `,
      button("Add them to this day", () => act("add_carried"), "small"),
      " ",
      button("No, thanks", () => act("decline_carried"), "small"),
    );
  const focused = document.activeElement?.ariaLabel;
  fill(
    "orders",
    topOf(sheet),
    carried,
    make(
      "fieldset",
      { className: "screen", disabled: day.phase !== "planning" },
      columns,
      orders && card("Rows", quiet("Choose a row's number to change it."), rowTable(orders)),
      orders && fleetCard(sheet),
      sites &&
        card(
          "Customers",
          null,
          rowTable(sites),
          make("details", {}, make("summary", {}, "How its columns are read"), columnTable(sites)),
        ),
    ),
  );
  [...byId("orders").querySelectorAll("select")]
    .find(({ ariaLabel }) => focused && ariaLabel === focused)
    ?.focus();
}
