// @ts-check
// Closing the day: what was not delivered, the figures, and what is left for tomorrow.

import { amount, count, fixed, table } from "../../../spdp/_report/dom.js";
import { act, attempt, day, fileAddress, go, view } from "./day.js";
import { showDialog } from "./dialog.js";
import { button, card, field, fill, list, make, quiet, row, tag } from "./parts.js";
import { progressOf, shown, stopOf } from "./shown.js";
import { addDay } from "./start.js";

/** @typedef {[name: string, orders: number, revenue: number, distance: number, cost: number | null, margin: number | null]} Account */

const STATES = {
  declined: "left out",
  open: "not planned",
  promised: "not served",
  failed: "failed",
};

export function askToClose() {
  const open = shown.routes.flatMap((route) => {
    const { stops, done } = progressOf(route);
    return [...new Set(stops.slice(done).map((call) => stopOf(call)[0]))].map((order) => ({
      order,
      name: route.name,
      box: make("input", { type: "checkbox", checked: true }),
    }));
  });
  const lines = list(
    open.map(({ order, name, box }) => [
      make("label", { className: "row grow" }, box, order),
      quiet(name),
    ]),
  );
  const text = open.length
    ? "These orders are not ticked off. They count as delivered, unless you clear their boxes."
    : "Every stop is ticked off.";
  showDialog(
    "Close the day",
    [make("p", {}, text), lines],
    [
      [
        "Close the day",
        async () => {
          await attempt("close", {
            failed: open.filter(({ box }) => !box.checked).map(({ order }) => order),
          });
          go("run");
        },
      ],
    ],
  );
}

/** @param {number | null} value */
const money = (value) => (value === null ? "–" : fixed(value));

export async function drawClosing() {
  /** @type {{ day: Account[], vehicle: Account[], customer: Account[], left: [string, keyof STATES][], unit: string | null, hasCosts: boolean }} */
  const {
    day: [total],
    vehicle,
    customer,
    left,
    unit,
    hasCosts,
  } = await view("closing");
  const headings = [
    "Orders",
    "Revenue",
    unit ? `Distance (${unit})` : "Distance",
    "Cost",
    "Margin",
  ];
  /** @param {Account} account */
  const cells = ([name, orders, ...sums]) => [name, amount(orders), ...sums.map(money)];
  /** @type {(title: string, accounts: Account[]) => HTMLElement} */
  const by = (title, accounts) =>
    card(
      `By ${title.toLowerCase()}`,
      null,
      make(
        "div",
        { className: "scroll" },
        table([title, ...headings], accounts.map(cells), ["", ...headings.map(() => "number")]),
      ),
    );
  const rate = make("input", { type: "number", min: "0", step: "any", value: `${day.rate ?? ""}` });
  rate.onchange = () => act("set_rate", { rate: rate.value ? rate.valueAsNumber : null });
  const next = row(
    make(
      "a",
      { href: fileAddress("tomorrow"), download: "", className: "button small" },
      "Workbook",
    ),
    button("Plan them alone", () => addDay(`days/${day.id}/tomorrow`, "orders"), "small"),
  );
  fill(
    "closing",
    make(
      "div",
      { className: "card bar" },
      make("b", {}, "The day is closed."),
      !hasCosts && field(`Cost per ${unit ?? "unit of distance"} `, rate),
      make("a", { href: "#/", className: "button primary" }, "Start the next day"),
    ),
    make(
      "dl",
      { className: "figures" },
      ...cells(total)
        .slice(1)
        .map((value, i) => make("div", {}, make("dt", {}, headings[i]), make("dd", {}, value))),
    ),
    card(
      left.length
        ? `${count(left.length, "order")} left for tomorrow`
        : "Nothing is left for tomorrow",
      left.length > 0 && next,
      left.length > 0 &&
        quiet("The next file that you drop offers to add them. Check their dates and times there."),
      make(
        "div",
        { className: "scroll" },
        list(left.map(([name, state]) => [name, tag(STATES[state])])),
      ),
    ),
    by("Vehicle", vehicle),
    by("Customer", customer),
  );
}
