// @ts-check
// The plan on the screen, unpacked by the report's scripts, and the changes that start from it.

/** @import { Front, Plan, Route, Shown } from "./types.js" */
import { paint } from "../../../spdp/_report/colours.js";
import { routesOf, unservedOf, useData } from "../../../spdp/_report/data.js";
import { amount, fixed } from "../../../spdp/_report/dom.js";
import { complain, tell } from "./api.js";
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
  useData({ ...plan.data, noun: "order", fronts: [{ ...own, points }] }, (/** @type {number} */ k) => plan.data.routes[k]);
  /** @type {Route[]} */
  const routes = routesOf(point);
  paint(routes);
  shown = { plan, point, points, routes, unserved: unservedOf(point) };
  return shown;
}

/** @type {(change: number, format: (n: number) => string) => string} */
const signed = (change, format) =>
  (Math.abs(change) < 0.005 ? "as before" : `${change > 0 ? "+" : "−"}${format(Math.abs(change))}`);

/**
 * Changes the plan that is shown, and tells its new figures. It throws what the desk refuses.
 * @param {string} action @param {object} given
 */
export async function attemptOnPlan(action, given) {
  let before = shown.point;
  await attempt(action, () => {
    before = shown.point;
    return { routes: shown.plan.routes, ...given };
  });
  const { price, profit } = shown.point;
  tell(`${sentence(day.undo ?? "done")}. ${shown.plan.data.priceTitle} ${fixed(price)} (${signed(price - before.price, fixed)}), ` +
    `profit ${amount(profit)} (${signed(profit - before.profit, amount)}).`);
}

/** @type {typeof attemptOnPlan} */
export const actOnPlan = (action, given) => attemptOnPlan(action, given).catch(complain);

/** @param {string} order */
export const driverOf = (order) => Object.entries(shown.plan.routes).find(([, own]) => own.includes(order))?.[0];

/** @param {Route} route Its stops and reloads, as the desk counts places. */
export const visitsOf = (route) => route.calls.filter((call) => call.request !== null || call.action === "reload");
