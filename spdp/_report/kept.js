// A day that is under way: its finished stops, its new orders, and what the chosen plan changes.

import { data, nounTitle, routesOf, textOf } from "./data.js";
import { amount, byId, count, fixed, table } from "./dom.js";
import { quoteOf } from "./unserved.js";

export function startKeptDay() {
  for (const section of document.querySelectorAll(".if-kept")) section.hidden = !data.kept;
  if (!data.kept) return;
  const { now, finished } = data.kept;
  byId("finished-sum").textContent = `${count(finished.length, "stop")} begun by ${now}`;
  const headings = ["Vehicle", "Time", "Stop", "Site", "State"];
  const classes = ["", "number", "", "roomy"];
  byId("finished").replaceChildren(...(finished.length ? [table(headings, finished, classes)] : []));
}

export function drawKeptDay(point, unserved, plans) {
  const { replan } = point;
  if (!replan) return;
  const taken = new Map(replan.taken.map(([request, ...facts]) => [request, facts]));
  const rows = data.kept.new.map((number) => {
    const { id, profit } = data.requests[number];
    const [vehicle, cost] = taken.get(number) ?? [];
    if (vehicle !== undefined) {
      return [id, amount(profit), `on ${textOf(vehicle)}`, cost === null ? "" : fixed(cost)];
    }
    const entry = unserved.find((one) => one.number === number);
    return [id, amount(profit), "left out", quoteOf(entry, point, plans)];
  });
  const headings = [nounTitle(), "Profit", "In this plan", `Extra ${data.objective}`];
  byId("new").replaceChildren(...(rows.length ? [table(headings, rows, ["", "number"])] : []));
  byId("new-sum").textContent = `${amount(taken.size)} of ${count(rows.length, "new order")} taken`;

  const changes = replan.changes.map((row) => row.map(textOf));
  byId("changes").replaceChildren(
    ...(changes.length ? [table(["Vehicle", "Change", nounTitle(), "Detail"], changes, [])] : []));
  byId("changes-sum").textContent = textOf(replan.verdict);
  byId("print-changed").disabled = changes.length === 0;
}

export function affectedRoutes(point) {
  const names = point.replan.affected.map(textOf);
  return routesOf(point).filter((route) => names.includes(route.name));
}
