// @ts-check
// All that can be done with one order, without dragging.

import { amount, count, fixed } from "../../../spdp/_report/dom.js";
import { ask, waitingFor } from "./api.js";
import { day } from "./day.js";
import { showDialog } from "./dialog.js";
import { field, fields, make, quiet, select, selectOf, sentence } from "./parts.js";
import { attemptOnPlan, driverOf, shown, visitsOf } from "./shown.js";

/** @param {string} vehicle @returns {[string, string][]} */
function placesOn(vehicle) {
  const route = shown.routes.find(({ name }) => name === vehicle);
  const visits = route ? visitsOf(route) : [];
  /** @type {[string, string][]} */
  const before = visits.map(({ action, cells }, k) => [
    `${k}`,
    `Before ${cells.get("start")}, ${action} ${cells.get("request") ?? ""}`,
  ]);
  return [["", "Wherever it costs least"], ...before, [`${visits.length}`, "At the end"]];
}

/** @param {string} order */
async function showQuote(order) {
  const { routes, data } = shown.plan;
  const quote = await waitingFor(ask("POST", `days/${day.id}/quote`, { routes, order }));
  if (!quote.routes)
    return showDialog(`${order} cannot be taken`, [make("p", {}, sentence(quote.reason))], []);
  const effect =
    quote.extra < 0
      ? `With the routes rearranged, the ${data.objective} falls by ${fixed(-quote.extra)}`
      : `It adds ${quote.proven ? "" : "at most "}${fixed(quote.extra)} to the ${data.objective}`;
  const lines = [
    `${effect}. It earns ${amount(quote.profit)}.`,
    `${quote.vehicle} would serve it at ${quote.time_clock ?? fixed(quote.time)}.`,
    quote.gives_up.length > 0 &&
      `${count(quote.gives_up.length, "order")} would have to go: ${quote.gives_up.join(", ")}.`,
    quote.least_profit > 0 && `It pays from a price of ${fixed(quote.least_profit)}.`,
  ];
  showDialog(
    `The price of ${order}`,
    lines.map((text) => text && make("p", {}, text)),
    [["Take it", () => attemptOnPlan("take", { routes: quote.routes, order })]],
  );
}

/** @param {string} order @param {number} stop Which of its stops a chosen place is for. */
export function showOrder(order, stop = 0) {
  const { vehicles, pins, excluded } = shown.plan;
  const [driver, isPinned, isOut] = [
    driverOf(order),
    pins.includes(order),
    excluded.includes(order),
  ];
  const vehicle = selectOf(vehicles);
  vehicle.value = driver ?? vehicles[0];
  const place = select(placesOn(vehicle.value));
  vehicle.onchange = () => place.replaceChildren(...select(placesOn(vehicle.value)).children);
  const reason = shown.unserved.find(({ request }) => request.id === order)?.reason ?? "";
  const about = driver ? `On ${driver}${isPinned ? ", pinned" : ""}` : `Left out: ${reason}`;
  const move = () =>
    attemptOnPlan("move", {
      order,
      vehicle: vehicle.value,
      stop,
      place: place.value ? Number(place.value) : null,
    });
  /** @type {import("./dialog.js").Choice[]} */
  const choices = [
    driver
      ? [isPinned ? "Unpin" : "Pin", () => attemptOnPlan("pin", { order, is_pinned: !isPinned })]
      : ["Price it", () => showQuote(order)],
    [
      isOut ? "Offer again" : driver ? "Leave out" : "Keep out",
      () => attemptOnPlan("leave_out", { order, is_out: !isOut }),
    ],
    ["Move", move],
  ];
  showDialog(
    `Order ${order}`,
    [quiet(about), fields(field("Driver", vehicle), field("Place", place, "double"))],
    choices,
  );
}
