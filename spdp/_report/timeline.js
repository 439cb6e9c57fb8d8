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
  const stops = calls.slice(1, -1).flatMap((call) => [
    ...(call.setupEndText ? [bar("setup", call.start, call.setupEnd, `${call.startText}: setup`)] : []),
    bar(call.action, call.setupEnd ?? call.start, call.departure, callText(call)),
  ]);
  const rules = data.ticks.map(([place]) => bar("rule", place, place));
  return element("span", { className: "track" }, ...rules, ...legs, ...stops);
}

function scheduleTable(calls) {
  const hasSetups = calls.some((call) => call.setupEndText);
  const rows = calls.map((call) => [
    call.action,
    call.request === null ? "" : data.requests[call.request].id,
    siteName(call.site) || (call.action === "break" ? "on the road" : ""),
    call.action === "start" ? "" : call.arrivalText,
    ...(hasSetups ? [call.setupEndText ? call.startText : ""] : []),
    ["start", "end"].includes(call.action) ? "" : call.setupEndText ?? call.startText,
    call.action === "end" ? "" : call.departureText,
    ...call.loads.map(amount),
    fixed(call.distance),
  ]);
  const headings = [
    "Stop", "Request", "Site", "Arrival", ...(hasSetups ? ["Setup starts"] : []),
    "Service starts", "Departure", ...unitTitles("Load"), data.distanceTitle,
  ];
  return element("div", { className: "scroll" }, table(headings, rows, 3));
}

function lane({ calls, name, colour, changed, cost }) {
  const label = element("span", { title: name }, element("i", { className: "dot" }), name);
  if (changed) label.append(element("span", { className: "changed" }, "changed"));
  const price = element("span", { className: "quiet" }, fixed(cost ?? calls.at(-1).distance));
  const summary = element("summary", { className: "lane" }, label, track(calls), price);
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
    element("span", {}, data.priceTitle));
  byId("timeline").replaceChildren(axis, ...routes.map(lane));
  for (const kind of ["break", "setup"]) {
    const isAbsent = byId("timeline").querySelector(`.${kind}`) === null;
    for (const key of document.querySelectorAll(`.if-${kind}s`)) key.hidden = isAbsent;
  }
}
