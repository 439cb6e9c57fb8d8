// What a plan leaves of its profit, and the flags with which `spdp plan` picks it.

import { hasCosts } from "./data.js";
import { byId } from "./dom.js";

// What a unit of the fronts' price costs, or null if that is not known.
export function rate() {
  const field = byId("rate");
  if (hasCosts) return 1;
  return field.value.trim() && field.validity.valid ? Number(field.value.replace(",", ".")) : null;
}

export const marginOf = (point, cost = rate()) => point.profit - cost * point.price;

// Of equal margins the first, as in `spdp plan`.
export function bestMargin(points) {
  const cost = rate();
  const margins = points.map((point) => marginOf(point, cost));
  return margins.indexOf(margins.reduce((a, b) => Math.max(a, b)));
}

// Where vehicles have costs and no plan pays, the profits are likely to be mere priorities.
export function openingPlan(points) {
  const best = rate() === null ? null : bestMargin(points);
  return best === null || (hasCosts && marginOf(points[best]) < 0) ? points.length - 1 : best;
}

export function flagsFor(points, index) {
  if (!hasCosts && rate() !== null && index === bestMargin(points)) {
    return `--cost-per-distance ${rate()}`;
  }
  return index === points.length - 1 ? "--most-profit" : `--min-profit ${points[index].profit}`;
}
