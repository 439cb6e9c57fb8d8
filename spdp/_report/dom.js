// The data, and helpers that put users' text into the page as text, never as markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const hasCosts = data.objective === "cost";

// `arrival`, `start`, `departure` and `setupEnd` are percentages of the timeline's width.
// Only a call with a setup has a `setupEnd`, and only a break a `position`.
const CALL_FIELDS = [
  "action", "request", "site", "arrival", "start", "departure",
  "arrivalText", "startText", "departureText", "loads", "distance",
  "setupEnd", "setupEndText", "position",
];

function callsOf(route) {
  return data.routes[route].map((row) =>
    Object.fromEntries(CALL_FIELDS.map((field, i) => [field, row[i]])));
}

const unitTitles = (title) => data.units.map((unit) => `${title} ${unit}`.trim());
const siteName = (site) => data.sites[site]?.id ?? "";

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function coloured(node, colour) {
  node.style.setProperty("--colour", colour);
  return node;
}

// The columns from `first` up to `end` are aligned right.
function table(headings, rows, first, end = Infinity) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell, i) =>
    element(tag, { className: first <= i && i < end ? "number" : "" }, cell)));
  return element("table", {},
    element("thead", {}, line("th", headings)),
    element("tbody", {}, ...rows.map((row) => line("td", row))));
}

const amount = new Intl.NumberFormat("en", { maximumFractionDigits: 6 }).format;
const fixed = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 }).format;
const count = (n, noun) => `${amount(n)} ${noun}${n === 1 ? "" : "s"}`;

// Plotly reads its labels as a kind of HTML.
const plotText = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const PLOT_CONFIG = {
  responsive: true,
  displaylogo: false,
  typesetMath: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]],
};

function plotLayout(layout) {
  const family = getComputedStyle(document.body).fontFamily;
  return {
    font: { family, size: 12, color: "#5f6b7a" },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", font: { family, color: "#1c2530" }, align: "left" },
    showlegend: false,
    ...layout,
  };
}
