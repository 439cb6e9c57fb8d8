// The data that is shown, and the routes of a plan as the other scripts use them.

export let data;
export let hasCosts;
let routeAt; // by its number

export function useData(given, routes) {
  [data, hasCosts, routeAt] = [given, given.objective === "cost", routes];
}

// The report says "request", as the literature does, and the desk says "order".
export const noun = () => data.noun ?? "request";
export const nounTitle = () => noun()[0].toUpperCase() + noun().slice(1);
export const unitTitles = (title) => data.units.map((unit) => `${title} ${unit}`.trim());
export const siteName = (site) => data.sites[site]?.id ?? "";
export const textOf = (number) => data.tables.texts[number];

// The times are percentages of the timeline's width. `street` is that of the leg which ends here,
// and only a break on the road has a `position` of its own. `late` says by how much, if at all.
const CALL_FIELDS = [
  "action", "request", "site", "arrival", "start", "departure", "setupEnd", "street", "position",
  "late",
];

// The texts of a row, by the keys of the columns that `spdp plan` writes.
export const cellsOf = (row) => new Map(row.map((number, i) => [data.tables.keys[i], textOf(number)]));

export function routesOf(point) {
  return point.routes.map((number, i) => {
    const route = routeAt(number);
    const name = textOf(point.vehicles[i]);
    const calls = route.calls.map((fields, stop) => ({
      ...Object.fromEntries(CALL_FIELDS.map((field, k) => [field, fields[k]])),
      cells: cellsOf(route.rows[stop]).set("vehicle", name),
    }));
    const requests = [...new Set(calls.map((call) => call.request))].filter((r) => r !== null);
    return { ...route, number, name, calls, requests };
  });
}

export const unservedOf = (point) => point.unserved.map((number, i) =>
  ({ number, request: data.requests[number], reason: textOf(point.reasons[i]),
    extra: data.tables.quotes[point.reasons[i]] }));

export const stopText = (action, request, site) => `${action} of ${request.id} at ${siteName(site)}`;

export function callText({ cells, action, request, site, late }) {
  const at = `${cells.get("start")}: `;
  if (action === "break") return `${at}break`;
  if (action === "reload") return `${at}reload at ${siteName(site)} for trip ${cells.get("trip")}`;
  return at + stopText(action, data.requests[request], site) + (late ? `, ${late} late` : "");
}
