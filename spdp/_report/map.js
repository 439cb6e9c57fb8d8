// The routes of one plan, drawn as straight lines between their sites.

const placed = data.sites.filter((site) => site.x !== null);
const MARKER_SIZE = Math.max(5, Math.min(11, 95 / Math.sqrt(placed.length || 1)));
const MOST_NAMED_SITES = 30;
const SYMBOLS = { pickup: "triangle-up", delivery: "triangle-down", break: "circle-open" };

function siteTrace(sites, text, look) {
  return {
    x: sites.map((site) => data.sites[site].x),
    y: sites.map((site) => data.sites[site].y),
    text: text.map(plotText),
    hoverinfo: "text",
    mode: "markers",
    ...look,
  };
}

const stopText = (action, request, site) =>
  `${action} of ${data.requests[request].id} at ${data.sites[site].id}`;

const callText = (call) => `${call.startText}: ` +
  (call.action === "break" ? "break" : stopText(call.action, call.request, call.site));

function routeTraces({ calls, name, colour }) {
  const stops = calls.filter((call) => call.request !== null || call.position);
  const line = siteTrace(calls.map((call) => call.site).filter((site) => site !== null), [], {
    mode: "lines", line: { color: colour, width: MARKER_SIZE / 5 }, hoverinfo: "skip",
  });
  const markers = siteTrace([], stops.map((call) => `${name}, ${callText(call)}`), {
    x: stops.map((call) => call.position?.[0] ?? data.sites[call.site].x),
    y: stops.map((call) => call.position?.[1] ?? data.sites[call.site].y),
    marker: { color: colour, size: MARKER_SIZE, symbol: stops.map((call) => SYMBOLS[call.action]) },
  });
  return { line, markers };
}

// Plotly's time grows with the number of traces, so routes of one colour share theirs.
function joined(traces) {
  const join = (values) => traces.flatMap((trace) => [...values(trace), null]);
  const [first] = traces;
  const marker = { ...first.marker, symbol: join((trace) => trace.marker?.symbol ?? []) };
  return { ...first, x: join((t) => t.x), y: join((t) => t.y), text: join((t) => t.text), marker };
}

function mapLayout() {
  const ys = placed.map((site) => site.y);
  const middle = (Math.min(...ys) + Math.max(...ys)) / 2;
  const stretch = data.geographic ? 1 / Math.max(0.05, Math.cos((middle * Math.PI) / 180)) : 1;
  return plotLayout({
    margin: { l: 0, r: 0, t: 6, b: 0 },
    xaxis: { visible: false },
    yaxis: { visible: false, scaleanchor: "x", scaleratio: stretch },
    uirevision: "keep the zoom",
  });
}

function drawMap(routes, unserved) {
  if (placed.length < data.sites.length) {
    byId("map").classList.add("absent");
    byId("map").textContent = "Not every site has a position, so there is no map.";
    byId("map-key").hidden = true;
    return;
  }
  const left = unserved.flatMap((request) =>
    ["pickup", "delivery"]
      .filter((action) => action in data.requests[request])
      .map((action) => [action, request, data.requests[request][action]]));
  const skipped = siteTrace(
    left.map(([, , site]) => site),
    left.map((stop) => `unserved: ${stopText(...stop)}`),
    { marker: { symbol: "x-thin", size: 0.6 * MARKER_SIZE, line: { color: "#aab3bf", width: 1.2 } } });
  const depots = siteTrace(data.depots, data.depots.map((site) => `depot ${data.sites[site].id}`), {
    marker: { symbol: "square", size: 12, color: "#1c2530", line: { color: "#fff", width: 1.5 } },
  });
  const named = placed.length <= MOST_NAMED_SITES ? [...placed.keys()] : [];
  const names = siteTrace(named, named.map((site) => data.sites[site].id), {
    mode: "markers+text", marker: { size: 8, opacity: 0 }, textposition: "top center",
    textfont: { size: 11 }, cliponaxis: false, hoverinfo: "skip",
  });
  const groups = [...new Set(routes.map((route) => route.colour))].map((colour) =>
    routes.filter((route) => route.colour === colour).map(routeTraces));
  const layer = (part) => groups.map((group) => joined(group.map((traces) => traces[part])));
  const traces = [skipped, ...layer("line"), names, ...layer("markers"), depots];
  Plotly.react("map", traces, mapLayout(), PLOT_CONFIG);
}
