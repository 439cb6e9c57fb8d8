// The routes of one plan: along the streets where they are known, and else in straight lines.

import { callText, data, siteName, stopText } from "./data.js";
import { byId } from "./dom.js";
import { BESIDE, drawLabels, ON } from "./labels.js";
import { PLOT_CONFIG, plotLayout, plotText, TOOLBAR_HEIGHT } from "./plot.js";
import { drawTiles, projected } from "./tiles.js";

let hasMap, places, streetPoints, markerSize; // of the data in use
const MOST_NAMED_SITES = 30;
const MOST_CROWDED_STOPS = 60; // beyond these, numbers keep their distance so that routes show
const SYMBOLS = { pickup: "circle", delivery: "circle", break: "diamond", reload: "square" };
let mapLabels = [];

const placeOf = (call) => (call.position ? projected(call.position) : places[call.site]);

// A null parts two lines.
const trace = (points, look) => ({
  x: points.map((point) => point?.[0] ?? null),
  y: points.map((point) => point?.[1] ?? null),
  mode: look.line ? "lines" : "markers",
  hoverinfo: look.text ? "text" : "skip",
  ...look,
});

const lineOf = ({ calls }) => calls.filter((call) => call.site !== null).flatMap((call) => [
  ...(data.streets.lines[call.street] ?? []).flatMap((slice) => streetPoints.slice(...slice)),
  places[call.site],
]);

const stopsOf = (route) => route.calls.slice(1, -1)
  .map((call) => ({ ...call, route, at: placeOf(call), stop: call.cells.get("stop") }))
  .filter((stop) => stop.at);

// Plotly's time grows with the number of traces, so routes of one colour share theirs.
function routeTraces(routes, opacity, width) {
  const groups = [...new Set(routes.map((route) => route.colour))].map((colour) =>
    [colour, routes.filter((route) => route.colour === colour)]);
  const lines = groups.map(([color, group]) =>
    trace(group.flatMap((route) => [...lineOf(route), null]), { opacity, line: { color, width } }));
  const markers = groups.map(([color, group]) => {
    const stops = group.flatMap(stopsOf);
    return trace(stops.map((stop) => stop.at), {
      opacity,
      customdata: stops.map((stop) => stop.route.name),
      text: stops.map((s) => plotText(`${s.route.name}, stop ${s.stop}, ${callText(s)}`)),
      marker: {
        size: markerSize,
        color: stops.map((stop) => (stop.action === "pickup" ? color : "#fff")),
        symbol: stops.map((stop) => SYMBOLS[stop.action]),
        line: { color, width: 1.5 },
      },
    });
  });
  return [...lines, ...markers];
}

function unservedTrace(unserved, opacity) {
  const stops = unserved.flatMap(({ request }) => ["pickup", "delivery"]
    .filter((action) => action in request).map((action) => [action, request, request[action]]));
  return trace(stops.map(([, , site]) => places[site]), {
    opacity,
    text: stops.map((stop) => plotText(`unserved: ${stopText(...stop)}`)),
    marker: { symbol: "x-thin", size: 0.7 * markerSize, line: { color: "#7d8896", width: 1.3 } },
  });
}

// A route's stops at one place share a label, as "1–3, 7".
function numberLabels(route) {
  const visits = new Map();
  for (const stop of stopsOf(route).filter(({ action }) => action !== "break")) {
    visits.set(`${stop.at}`, [...(visits.get(`${stop.at}`) ?? []), stop]);
  }
  return [...visits.values()].map((stops) => {
    const has = (number) => stops.some(({ stop }) => Number(stop) === number);
    const parts = stops.map(({ stop }) => Number(stop)).map((n) =>
      (!has(n - 1) ? `, ${n}` : has(n + 1) ? "" : `–${n}`));
    const does = (what) => stops.some(({ action }) => action === what);
    const marks = [does("reload") && "reloading", stops.some(({ late }) => late) && "late"];
    const kind = [does("pickup") ? "pickup" : "delivery", ...marks].filter(Boolean).join(" ");
    return { at: stops[0].at, text: parts.join("").slice(2), kind, colour: route.colour };
  });
}

function labelsOf(routes) {
  const numbers = routes.flatMap(numberLabels);
  const manner = numbers.length > MOST_CROWDED_STOPS ? { gap: 12 } : { spots: [...ON, ...BESIDE] };
  const isNamed = (site) => !/^[-\d.]+[ ,][-\d.]+$/.test(siteName(site)); // not by its position
  const named = places.length <= MOST_NAMED_SITES ? [...places.keys()].filter(isNamed) : [];
  return [
    ...data.depots.map((site) => ({ at: places[site], text: "", kind: "depot" })),
    ...numbers.map((label) => ({ ...label, ...manner })),
    ...named.map((s) => ({ at: places[s], text: siteName(s), kind: "name", spots: BESIDE })),
  ];
}

function drawOverlays() {
  const { xaxis, yaxis } = byId("map")._fullLayout;
  if (data.tiles) drawTiles(xaxis, yaxis);
  drawLabels(mapLabels, xaxis, yaxis);
}

// With a `vehicle`, all else is dimmed.
export function drawMap(routes, unserved, vehicle) {
  if (!hasMap) return;
  const bright = routes.filter((route) => vehicle === null || route.name === vehicle);
  const dim = 0.18;
  const traces = [
    // The streets of all plans keep the view still, and stand in for a base map.
    trace(streetPoints, { line: { color: "#d5dbe3", width: 1 }, opacity: data.tiles ? 0 : 1 }),
    unservedTrace(unserved, vehicle === null ? 1 : dim),
    ...routeTraces(routes.filter((route) => !bright.includes(route)), dim, 2),
    ...routeTraces(bright, 1, vehicle === null ? 2 : 3),
    trace(data.depots.map((site) => places[site]), {
      text: data.depots.map((site) => plotText(`start or end at ${siteName(site)}`)),
      marker: { symbol: "square", size: 13, color: "#1c2530", line: { color: "#fff", width: 1.5 } },
    }),
  ];
  mapLabels = labelsOf(bright);
  Plotly.react("map", traces, mapLayout(), PLOT_CONFIG);
}

const mapLayout = () => plotLayout({
  margin: { l: 0, r: 0, b: 0 },
  dragmode: "pan",
  paper_bgcolor: "rgba(0,0,0,0)",
  plot_bgcolor: "rgba(0,0,0,0)",
  modebar: { bgcolor: "#fff", color: "#aab3bf", activecolor: "#1c2530" },
  xaxis: { visible: false },
  yaxis: { visible: false, scaleanchor: "x" },
});

// For the data in use.
export function placeSites() {
  hasMap = data.sites.every((site) => site.position);
  places = hasMap ? data.sites.map((site) => projected(site.position)) : [];
  streetPoints = (data.streets?.points ?? []).map((point) => point && projected(point));
  markerSize = Math.max(6, Math.min(10, 95 / Math.sqrt(places.length)));
  byId("atlas").hidden = byId("map-key").hidden = !hasMap;
  byId("no-map").hidden = hasMap;
  const credits = new Set([data.streetsCredit, data.tiles?.credit]);
  byId("credit").textContent = [...credits].filter(Boolean).join(" · ");
}

export function startMap(onChoose) {
  byId("atlas").style.setProperty("--toolbar", `${TOOLBAR_HEIGHT}px`);
  const map = byId("map");
  Plotly.react(map, [], mapLayout(), PLOT_CONFIG);
  map.on("plotly_afterplot", () => map.data.length && drawOverlays());
  map.on("plotly_relayouting", drawOverlays);
  map.on("plotly_click", ({ points: [hit] }) => onChoose(hit.customdata ?? null));
}
