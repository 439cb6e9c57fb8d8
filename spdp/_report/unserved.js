// The requests that the chosen plan leaves out, why, and what it would take to serve each.

import { data, noun, nounTitle, siteName, unitTitles } from "./data.js";
import { amount, byId, count, element, fixed, table } from "./dom.js";

const FIRST_UNSERVED_ROWS = 50;

// Its cheapest place in these routes, or else the plan of this front that gives up the least for it.
export function quoteOf({ number, extra }, here, plans) {
  if (extra !== undefined) return `at most ${fixed(extra)}`;
  const left = new Set(here.unserved);
  let best;
  for (const [index, other] of plans.entries()) {
    const rank = [lossesOf(other, here, left).length, other.price];
    const isBetter = !best || rank[0] < best.rank[0] || (rank[0] === best.rank[0] && rank[1] < best.rank[1]);
    if (isBetter && !other.unserved.includes(number)) best = { index, other, rank };
  }
  if (!best) return "none";
  const lost = lossesOf(best.other, here, left).map((r) => data.requests[r].id);
  const more = fixed(best.other.price - here.price);
  const without = lost.length > 3 ? count(lost.length, "other") : lost.join(", ");
  return lost.length ? `${more}, giving up ${without} (plan ${best.index + 1})`
    : `at most ${more} (plan ${best.index + 1})`;
}

// What another plan leaves out beyond these. It is kept while the same plan is chosen.
function lossesOf(other, here, left) {
  if (other.comparedWith !== here) {
    Object.assign(other, { comparedWith: here, losses: other.unserved.filter((r) => !left.has(r)) });
  }
  return other.losses;
}

// `named` may give something else than text for a request's name.
export function drawUnserved(unserved, here, plans, named = (id) => id, shown = FIRST_UNSERVED_ROWS) {
  const wanted = byId("find").value.trim().toLowerCase();
  const found = unserved.filter(({ request }) =>
    [request.id, siteName(request.pickup), siteName(request.delivery)]
      .some((name) => name.toLowerCase().includes(wanted)));
  const rows = found.slice(0, shown).map((entry) => [
    named(entry.request.id),
    siteName(entry.request.pickup),
    siteName(entry.request.delivery),
    ...entry.request.quantity.map(amount),
    amount(entry.request.profit),
    quoteOf(entry, here, plans),
    entry.reason,
  ]);
  const headings = [nounTitle(), "From", "To", ...unitTitles("Quantity"), "Profit", "Quote", "Reason"];
  const classes = ["", "roomy", "roomy", ...data.units.map(() => "roomy number"), "number"];
  const parts = [found.length ? table(headings, rows, classes)
    : element("p", { className: "quiet" }, `No unserved ${noun()} has that in its name or its sites.`)];
  if (found.length > shown) {
    const onclick = () => drawUnserved(unserved, here, plans, named, Infinity);
    parts.push(element("button", { onclick }, `Show all ${amount(found.length)}`));
  }
  byId("unserved").replaceChildren(...(unserved.length ? parts : []));
  byId("find").hidden = unserved.length === 0;
  const worth = unserved.reduce((sum, { request }) => sum + request.profit, 0);
  byId("unserved-sum").textContent = unserved.length
    ? `${count(unserved.length, noun())} worth ${amount(worth)}, the easiest to add first. ` +
      `A quote is the extra ${data.objective}.`
    : `Every ${noun()} is served.`;
}
