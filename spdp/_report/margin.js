// What a plan leaves of its profit, and the flags with which `spdp plan` picks it.

// What a unit of the fronts' price costs, or null if that is not known.
function rate() {
  const field = byId("rate");
  if (hasCosts) return 1;
  return field.value.trim() && field.validity.valid ? Number(field.value.replace(",", ".")) : null;
}

const marginOf = (point, cost = rate()) => point.profit - cost * point.price;

// Of equal margins the first, as in `spdp plan`.
function bestMargin(points) {
  const cost = rate();
  const margins = points.map((point) => marginOf(point, cost));
  return margins.indexOf(margins.reduce((a, b) => Math.max(a, b)));
}

// Where vehicles have costs and no plan pays, the profits are likely to be mere priorities.
function openingPlan(points) {
  const best = rate() === null ? null : bestMargin(points);
  return best === null || (hasCosts && marginOf(points[best]) < 0) ? points.length - 1 : best;
}

function flagsFor(points, index) {
  if (!hasCosts && rate() !== null && index === bestMargin(points)) {
    return `--cost-per-distance ${rate()}`;
  }
  return index === points.length - 1 ? "--most-profit" : `--min-profit ${points[index].profit}`;
}
