// @ts-check
// The plan on the screen, unpacked by the report's scripts, and the changes that start from it.

/** @import { Call, Front, Plan, Route, Shown } from "./types.js" */
import { colourAt } from "../../../spdp/_report/colours.js";
import { routesOf, unservedOf, useData } from "../../../spdp/_report/data.js";
import { amount, fixed } from "../../../spdp/_report/dom.js";
import { complain } from "./api.js";
import { attempt, day, view } from "./day.js";
import { sentence } from "./parts.js";

/** @type {Shown} */
export let shown;

/** Null if the day has no plan. It is the same object for as long as nothing changes. */
export async function loadShown() {
  /** @type {[Plan | null, Front | null]} */
  const [plan, front] = await Promise.all([view("plan"), day.front ? view("front") : null]);
  if (!plan) return null;
  if (shown?.plan === plan) return shown;
  const [own] = plan.data.fronts;
  const [point] = own.points;
  const points = front?.points ?? [];
  useData(
    { ...plan.data, noun: "order", fronts: [{ ...own, points }] },
    (/** @type {number} */ k) => plan.data.routes[k],
  );
  /** @type {Route[]} */
  const routes = routesOf(point);
  for (const route of routes) route.colour = colourAt(Math.max(plan.fleet.indexOf(route.name), 0));
  shown = { plan, point, points, routes, unserved: unservedOf(point) };
  return shown;
}

/** @type {(change: number, format: (n: number) => string) => string} */
const signed = (change, format) =>
  Math.abs(change) < 0.005 ? "as before" : `${change > 0 ? "+" : "−"}${format(Math.abs(change))}`;

/**
 * Changes the plan that is shown, and tells its new figures. It throws what the desk refuses.
 * @param {string} action @param {object} given
 */
export const attemptOnPlan = (action, given) =>
  attempt(
    action,
    () => ({ routes: shown.plan.routes, ...given }),
    false,
    ({ label, price, profit }) =>
      `${sentence(label)}. ${shown.plan.data.priceTitle} ${fixed(price)} (${signed(price - shown.point.price, fixed)}), ` +
      `profit ${amount(profit)} (${signed(profit - shown.point.profit, amount)}).`,
  );

/** @type {typeof attemptOnPlan} */
export const actOnPlan = (action, given) => attemptOnPlan(action, given).catch(complain);

/** @param {string} order */
export const driverOf = (order) =>
  Object.entries(shown.plan.routes).find(([, own]) => own.includes(order))?.[0];

/** @param {Route} route Its stops and reloads, as the desk counts places. */
export const visitsOf = (route) =>
  route.calls.filter((call) => call.request !== null || call.action === "reload");

/** @type {(call: Call) => [order: string, action: string]} */
export const stopOf = ({ cells, action }) => [cells.get("request") ?? "", action];

/** @param {Route} route Its stops, and how many of them are ticked off. */
export function progressOf({ name, calls }) {
  const stops = calls.filter(({ request }) => request !== null);
  const last = JSON.stringify(day.ticks[name]);
  return { stops, done: 1 + stops.findIndex((call) => JSON.stringify(stopOf(call)) === last) };
}
