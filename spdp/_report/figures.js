// The chosen plan's figures, what is proven of it, and how it differs from the plan before.

import { data, hasCosts, noun, nounTitle, routesOf } from "./data.js";
import { amount, byId, count, element, fixed } from "./dom.js";
import { marginOf, rate } from "./margin.js";

const servedBy = (routes) => new Set(routes.flatMap((route) => route.requests));

export function drawFigures(point, routes) {
  const served = servedBy(routes).size;
  const all = served + point.unserved.length;
  byId("about").textContent = `${count(all, noun())} · ${count(data.fleetSize, "vehicle")}`;
  const figures = [
    ["Profit", amount(point.profit)],
    hasCosts && ["Cost", fixed(point.price)],
    rate() !== null && ["Margin", fixed(marginOf(point))],
    [data.distanceTitle, fixed(point.distance)],
    [`${nounTitle()}s served`, amount(served), `of ${amount(all)}`],
    ["Vehicles used", amount(point.routes.length), `of ${amount(data.fleetSize)}`],
    ...point.figures,
    ...(point.replan?.figures ?? []),
  ].filter(Boolean);
  byId("figures").replaceChildren(...figures.map(([name, value, note = ""]) =>
    element("div", {},
      element("dt", {}, name),
      element("dd", {}, element("span", {}, value), " ", element("small", {}, note.replace("request", noun()))))));
  byId("proof").textContent = proofOf(point);
}

function proofOf({ proven, bound, price }) {
  const better = hasCosts ? "cheaper" : "shorter";
  if (proven) return `Proven best: no ${better} plan earns as much.`;
  const found = `The best that this search found. A ${better} plan may earn as much`;
  if (bound === null) return `${found}.`;
  const gap = price > 0 ? Math.max(0, 100 * (1 - bound / price)) : 0;
  return `${found}, but none below ${fixed(bound)} (${fixed(gap)}% less).`;
}

export function drawChange(point, routes, before) {
  const [served, earlier] = [routes, before ? routesOf(before) : []].map(servedBy);
  const chips = (id, title, these, others) => {
    const names = data.requests.filter((_, r) => these.has(r) && !others.has(r)).map((r) => r.id);
    byId(id).hidden = names.length === 0;
    byId(id).replaceChildren(element("b", {}, title), ...names.map((n) => element("span", {}, n)));
  };
  chips("added", "Added", served, earlier);
  chips("dropped", "Dropped", earlier, served);
  byId("change").textContent = before
    ? `${amount(point.profit - before.profit)} more profit for ` +
      `${fixed(point.price - before.price)} more ${data.objective}`
    : `This is the ${hasCosts ? "cheapest" : "shortest"} of these plans.`;
}
