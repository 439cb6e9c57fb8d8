// One lane per vehicle; a lane opens to its schedule.

function bar(className, from, to, title = "") {
  const node = element("i", { className, title });
  node.style.left = `${from}%`;
  node.style.width = `${to - from}%`;
  return node;
}

function track(calls) {
  const legs = calls.slice(1).flatMap((call, i) => [
    bar("drive", calls[i].departure, call.arrival),
    ...(call.start > call.arrival ? [bar("wait", call.arrival, call.start)] : []),
  ]);
  const stops = calls.slice(1, -1).map((call) =>
    bar(call.action, call.start, call.departure,
      `${call.startText}: ${stopText(call.action, call.request, call.site)}`));
  const rules = data.ticks.map(([place]) => bar("rule", place, place));
  return element("span", { className: "track" }, ...rules, ...legs, ...stops);
}

function scheduleTable(calls) {
  const rows = calls.map((call) => [
    call.action,
    call.request === null ? "" : data.requests[call.request].id,
    data.sites[call.site].id,
    call.action === "start" ? "" : call.arrivalText,
    call.request === null ? "" : call.startText,
    call.action === "end" ? "" : call.departureText,
    amount(call.load),
    fixed(call.distance),
  ]);
  const headings = [
    "Stop", "Request", "Site", "Arrival", "Service starts", "Departure", "Load", data.distanceTitle,
  ];
  return element("div", { className: "scroll" }, table(headings, rows, [3, 4, 5, 6, 7]));
}

function lane({ calls, name, colour, changed }) {
  const label = element("span", { title: name }, element("i", { className: "dot" }), name);
  if (changed) label.append(element("span", { className: "changed" }, "changed"));
  const distance = element("span", { className: "quiet" }, fixed(calls.at(-1).distance));
  const summary = element("summary", { className: "lane" }, label, track(calls), distance);
  const details = coloured(element("details", {}, summary), colour);
  details.addEventListener("toggle", () => details.append(scheduleTable(calls)), { once: true });
  return details;
}

function drawTimeline(routes) {
  const ticks = data.ticks.map(([place, text]) => {
    const tick = element("span", { className: "tick" }, text);
    tick.style.left = `${place}%`;
    return tick;
  });
  const axis = element("div", { className: "lane quiet" },
    element("span", {}, "Vehicle"),
    element("span", { className: "track" }, ...ticks),
    element("span", {}, data.distanceTitle));
  byId("timeline").replaceChildren(axis, ...routes.map(lane));
}
