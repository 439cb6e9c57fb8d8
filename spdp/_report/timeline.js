// One lane per vehicle; a lane opens to its schedule.

import { callText, data } from "./data.js";
import { byId, coloured, element, fixed } from "./dom.js";
import { stopTable } from "./sheets.js";

function bar(className, from, to, title = "") {
  const node = element("i", { className, title });
  node.style.left = `${from}%`;
  node.style.width = `${to - from}%`;
  return node;
}

function track({ calls, overtime }) {
  const legs = calls.slice(1).flatMap((call, i) => [
    bar("drive", calls[i].departure, call.arrival),
    ...(call.start > call.arrival ? [bar("wait", call.arrival, call.start)] : []),
  ]);
  const stops = calls.slice(1, -1).flatMap((call) => [
    ...(call.setupEnd === null ? [] : [bar("setup", call.start, call.setupEnd, "setup")]),
    bar(call.late ? `${call.action} late` : call.action,
      call.setupEnd ?? call.start, call.departure, callText(call)),
  ]);
  const rules = data.ticks.map(([place]) => bar("rule", place, place));
  const extra = overtime
    ? [bar("overtime", overtime.from, calls.at(-1).arrival, `${overtime.length} of overtime`)] : [];
  return element("span", { className: "track" }, ...extra, ...rules, ...legs, ...stops);
}

// Only a day with rules on time has durations.
const durationCell = (text) => (text ? [element("span", { className: "quiet duration" }, text)] : []);

function lane(route, before, onChoose) {
  const { name, colour } = route;
  const label = element("span", { title: name }, element("i", { className: "dot" }), name);
  if (before && !before.routes.includes(route.number)) {
    label.append(element("span", { className: "changed" }, "changed"));
  }
  const price = element("span", { className: "quiet" }, fixed(route.cost ?? route.distance));
  const onclick = (event) => {
    event.preventDefault();
    onChoose(name);
  };
  const summary = element("summary", { className: "lane", onclick },
    label, track(route), ...durationCell(route.duration), price);
  return coloured(element("details", {}, summary), colour);
}

export function openLane(routes, vehicle) {
  byId("timeline").querySelectorAll("details").forEach((details, i) => {
    details.open = routes[i].name === vehicle;
    details.querySelector(".scroll")?.remove();
    if (!details.open) return;
    const more = [...data.tables.setup, ["distance", data.distanceTitle]];
    details.append(element("div", { className: "scroll" }, stopTable(routes[i], more)));
  });
}

export function drawTimeline(routes, before, onChoose) {
  const ticks = data.ticks.map(([place, text]) => {
    const tick = element("span", { className: "tick" }, text);
    tick.style.left = `${place}%`;
    return tick;
  });
  const axis = element("div", { className: "lane quiet" },
    element("span", {}, "Vehicle"),
    element("span", { className: "track" }, ...ticks),
    ...durationCell(routes[0]?.duration && "Duration"),
    element("span", {}, data.priceTitle));
  byId("timeline").replaceChildren(axis, ...routes.map((r) => lane(r, before, onChoose)));
  for (const kind of ["break", "setup", "reload", "late", "overtime"]) {
    const isAbsent = byId("timeline").querySelector(`.${kind}`) === null;
    for (const key of document.querySelectorAll(`.if-${kind}`)) key.hidden = isAbsent;
  }
}
