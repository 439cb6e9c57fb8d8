// A vehicle's stops as its driver needs them, and a sheet to print for each.

import { data, noun } from "./data.js";
import { byId, count, element, fixed, table } from "./dom.js";

// Every other column is text, of any length.
const isNumber = (key) => /^(stop|trip|arrival|start|departure|distance)$/.test(key) ||
  /^((setup|late)(_min)?|(load|quantity)(_.*)?)$/.test(key);
// A phone shows these without scrolling, and has the others beside them.
const ON_A_PHONE = ["stop", "start", "action", "request"];
const isNarrow = () => matchMedia("screen and (max-width: 820px)").matches;

function cellText({ cells, action, site }, key) {
  if (key === "distance") return fixed(Number(cells.get(key)));
  if (key === "site" && site === null && action === "break") return "on the road";
  return cells.get(key) ?? "";
}

const rowClass = ({ action, late }) => (action === "reload" ? "new-trip" : late ? "too-late" : "");
const timeOf = ({ cells }) => cells.get("start") || cells.get("departure") || cells.get("arrival");

// `more` has further columns, as [key, heading].
export function stopTable({ calls, sheet }, more) {
  const rank = ([key]) => (isNarrow() && ON_A_PHONE.includes(key) ? ON_A_PHONE.indexOf(key) : 9);
  const columns = [...sheet, ...more].sort((a, b) => rank(a) - rank(b));
  const text = (call, key) => (key === "start" && isNarrow() ? timeOf(call) : cellText(call, key));
  const stops = table(
    columns.map(([, heading]) => heading),
    calls.map((call) => columns.map(([key]) => text(call, key))),
    columns.map(([key]) => (isNumber(key) ? "number" : "")));
  calls.forEach((call, i) => (stops.tBodies[0].rows[i].className = rowClass(call)));
  return stops;
}

// On paper, any number of columns must fit. So a stop's place, its times, its loads and its notes
// each share one cell, with a line for each.
function printedStops({ calls, sheet }) {
  const groups = [
    ["Stop", /^(stop|trip)$/],
    ["What", /^(action|request)$/],
    ["Where", /^(site|address)$/],
    ["When", /^(window|arrival|start|departure|late(_min)?)$/],
    ["Load", /^(load|quantity)(_.*)?$/],
    ["Notes", /^/],
  ];
  const groupOf = (key) => groups.findIndex(([, keys]) => keys.test(key));
  const lines = (call, group) => sheet
    .filter(([key]) => groupOf(key) === group && cellText(call, key))
    .map(([key, heading]) => element("div", {},
      /^(stop|action|request|site|address|description)$/.test(key) ? ""
        : element("span", { className: "quiet" }, `${heading} `),
      cellText(call, key)));
  const stops = table(
    [...groups.map(([heading]) => heading), "Time", "Signature"],
    calls.map((call) => [...groups.map((_, k) => element("div", {}, ...lines(call, k))), "", ""]),
    ["", "", "", "whole", "", "notes", "time", "signature"]);
  calls.forEach((call, i) => (stops.tBodies[0].rows[i].className = rowClass(call)));
  return stops;
}

function loadingList({ calls, sheet, loading }) {
  const columns = sheet.filter(([key]) => /^(request|quantity(_.*)?|order needs)$/.test(key));
  const rows = loading.map(([from, stop]) => [
    from ? `at stop ${from}` : "at the start",
    ...columns.map(([key]) => cellText(calls[stop], key)),
    `${stop}`,
  ]);
  const headings = ["Load in this order", ...columns.map(([, heading]) => heading), "For stop"];
  return Object.assign(table(headings, rows, []), { className: "loading" });
}

// The heading is a row of the table, so that every page of a long sheet names its vehicle.
function sheetOf(route, title) {
  const { calls, name, distance, requests } = route;
  const facts = [
    `Date: ${route.date || "_".repeat(14)}`,
    title,
    `${calls[0].cells.get("departure")} to ${calls.at(-1).cells.get("arrival")}`,
    ...(route.duration ? [route.duration] : []),
    ...(route.overtime ? [`${route.overtime.length} of overtime`] : []),
    count(requests.length, noun()),
    data.distanceUnit ? `${fixed(distance)} ${data.distanceUnit}` : `distance ${fixed(distance)}`,
  ];
  const stops = printedStops(route);
  const heading = element("td", { colSpan: stops.tHead.rows[0].cells.length },
    element("h1", {}, name), facts.join(" · "));
  stops.tHead.prepend(element("tr", {}, heading));
  return element("section", {}, stops, ...(route.loading.length ? [loadingList(route)] : []));
}

// While there are sheets, they alone are printed.
export function printSheets(routes, title) {
  byId("sheets").replaceChildren(...routes.map((route) => sheetOf(route, title)));
  addEventListener("afterprint", () => byId("sheets").replaceChildren(), { once: true });
  print();
}
