// The data, unpacked, and the routes of a plan as the other scripts use them.

async function unpacked(base64) {
  const chars = atob(base64);
  const bytes = new Uint8Array(chars.length);
  for (let i = 0; i < chars.length; i++) bytes[i] = chars.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).text();
}

// Routes are most of the data. Each has a line of its own, which is parsed when it is shown.
const [firstLine, ...routeLines] = (await unpacked(byId("data").textContent)).split("\n");
const data = JSON.parse(firstLine);

const hasCosts = data.objective === "cost";
const unitTitles = (title) => data.units.map((unit) => `${title} ${unit}`.trim());
const siteName = (site) => data.sites[site]?.id ?? "";
const textOf = (number) => data.tables.texts[number];

// The times are percentages of the timeline's width. `street` is that of the leg which ends here,
// and only a break on the road has a `position` of its own. `late` says by how much, if at all.
const CALL_FIELDS = [
  "action", "request", "site", "arrival", "start", "departure", "setupEnd", "street", "position",
  "late",
];

// The texts of a row, by the keys of the columns that `spdp plan` writes.
const cellsOf = (row) => new Map(row.map((number, i) => [data.tables.keys[i], textOf(number)]));

function routesOf(point) {
  return point.routes.map((number, i) => {
    const route = JSON.parse(routeLines[number]);
    const name = textOf(point.vehicles[i]);
    const calls = route.calls.map((fields, stop) => ({
      ...Object.fromEntries(CALL_FIELDS.map((field, k) => [field, fields[k]])),
      cells: cellsOf(route.rows[stop]).set("vehicle", name),
    }));
    const requests = [...new Set(calls.map((call) => call.request))].filter((r) => r !== null);
    return { ...route, number, name, calls, requests };
  });
}

const unservedOf = (point) => point.unserved.map((number, i) =>
  ({ number, request: data.requests[number], reason: textOf(point.reasons[i]),
    extra: data.tables.quotes[point.reasons[i]] }));

const stopText = (action, request, site) => `${action} of ${request.id} at ${siteName(site)}`;

function callText({ cells, action, request, site, late }) {
  const at = `${cells.get("start")}: `;
  if (action === "break") return `${at}break`;
  if (action === "reload") return `${at}reload at ${siteName(site)} for trip ${cells.get("trip")}`;
  return at + stopText(action, data.requests[request], site) + (late ? `, ${late} late` : "");
}
