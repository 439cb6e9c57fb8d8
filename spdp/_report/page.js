// Which plan and which vehicle are chosen, and the controls that choose them.

import { paint } from "./colours.js";
import { downloadCsv } from "./csv.js";
import { data, hasCosts, routesOf, unservedOf, useData } from "./data.js";
import { amount, byId, coloured, count, element } from "./dom.js";
import { drawChange, drawFigures } from "./figures.js";
import { drawFronts, markPoint, startFronts } from "./front.js";
import { affectedRoutes, drawKeptDay, startKeptDay } from "./kept.js";
import { drawMap, placeSites, startMap } from "./map.js";
import { bestMargin, flagsFor, openingPlan, rate } from "./margin.js";
import { printSheets } from "./sheets.js";
import { drawTimeline, openLane } from "./timeline.js";
import { drawUnserved } from "./unserved.js";

const chosen = { front: 0, point: 0, vehicle: null };
let shown; // the routes and the unserved requests that are drawn
let drawPending = false;

const plans = () => data.fronts[chosen.front].points;
const press = (id, isPressed) => [...byId(id).children].forEach((button, i) =>
  button.setAttribute("aria-pressed", isPressed(i)));

function chip({ colour }, properties, ...children) {
  const dot = element("i", { className: "dot" });
  return coloured(element("button", properties, dot, ...children), colour);
}

function drawControls() {
  byId("position").textContent = `Plan ${amount(chosen.point + 1)} of ${amount(plans().length)}`;
  byId("previous").disabled = chosen.point === 0;
  byId("next").disabled = chosen.point === plans().length - 1;
  byId("best").disabled = rate() === null;
  byId("command").textContent = `spdp plan INSTANCE FRONT ${flagsFor(plans(), chosen.point)}`;
  byId("vehicles").replaceChildren(...shown.routes.map((route) =>
    chip(route, { onclick: () => chooseVehicle(route.name) }, route.name)));
  press("fronts", (i) => i === chosen.front);
}

function drawVehicle() {
  const { routes, unserved } = shown;
  if (!routes.some((route) => route.name === chosen.vehicle)) chosen.vehicle = null;
  press("vehicles", (i) => routes[i].name === chosen.vehicle);
  openLane(routes, chosen.vehicle);
  drawMap(routes, unserved, chosen.vehicle);
}

function draw() {
  drawPending = false;
  const [point, before] = [plans()[chosen.point], plans()[chosen.point - 1]];
  shown = { routes: routesOf(point), unserved: unservedOf(point) };
  paint(shown.routes);
  markPoint(point);
  drawControls();
  drawFigures(point, shown.routes);
  drawChange(point, shown.routes, before);
  drawTimeline(shown.routes, before, chooseVehicle);
  drawUnserved(shown.unserved, point, plans());
  drawKeptDay(point, shown.unserved, plans());
  drawVehicle();
}

// The choice is kept in the page's address, so that it survives a reload.
function remember() {
  const choice = { front: chosen.front + 1, plan: chosen.point + 1, cost: byId("rate").value };
  location.replace(`#${new URLSearchParams(choice)}`);
}

function recall(usable) {
  const choice = new URLSearchParams(location.hash.slice(1));
  const [front, point] = ["front", "plan"].map((key) => Number(choice.get(key)) - 1);
  byId("rate").value = choice.get("cost") ?? data.rate ?? "";
  chosen.front = usable.includes(front) ? front : usable[0];
  chosen.point = point in plans() ? point : openingPlan(plans());
}

// Keys that repeat faster than the page can draw skip the plans in between.
function choose(front, point) {
  chosen.front = front;
  chosen.point = Math.max(0, Math.min(point, plans().length - 1));
  if (!drawPending) requestAnimationFrame(() => (draw(), remember()));
  drawPending = true;
}

// The other front's first plan that earns as much as the chosen one, or else its last.
function chooseFront(front) {
  const { profit } = plans()[chosen.point];
  const point = data.fronts[front].points.findIndex((other) => other.profit >= profit);
  choose(front, point < 0 ? Infinity : point);
}

// Choosing it again shows all.
function chooseVehicle(name) {
  chosen.vehicle = name === chosen.vehicle ? null : name;
  drawVehicle();
}

function listen(usable) {
  const go = (point) => choose(chosen.front, point);
  const step = (by) => go(chosen.point + by);
  const turn = (by) => chooseFront(usable.at((usable.indexOf(chosen.front) + by) % usable.length));
  const point = () => plans()[chosen.point];
  byId("previous").onclick = () => step(-1);
  byId("next").onclick = () => step(1);
  byId("most").onclick = () => go(Infinity);
  byId("best").onclick = () => go(bestMargin(plans()));
  byId("rate").oninput = () => {
    drawFronts();
    go(rate() === null ? chosen.point : bestMargin(plans()));
  };
  byId("download").onclick = () =>
    downloadCsv(routesOf(point()), unservedOf(point()), `plan-${chosen.point + 1}.csv`);
  const title = () => `${byId("title").textContent}, plan ${chosen.point + 1}`;
  byId("print").onclick = () => printSheets(routesOf(point()), title());
  byId("print-changed").onclick = () => printSheets(affectedRoutes(point()), title());
  byId("find").oninput = () => drawUnserved(shown.unserved, point(), plans());
  document.addEventListener("keydown", (event) => {
    const stride = event.shiftKey ? 10 : 1;
    const action = {
      ArrowLeft: () => step(-stride),
      ArrowRight: () => step(stride),
      Home: () => go(0),
      End: () => go(Infinity),
      Escape: () => chooseVehicle(null),
      ...(usable.length > 1 && { ArrowUp: () => turn(-1), ArrowDown: () => turn(1) }),
    }[event.key];
    const isTyping = event.target instanceof HTMLInputElement;
    if (!action || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
}

async function unpacked(base64) {
  const chars = atob(base64);
  const bytes = new Uint8Array(chars.length);
  for (let i = 0; i < chars.length; i++) bytes[i] = chars.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).text();
}

async function start() {
  // Routes are most of the data. Each has a line of its own, which is parsed when it is shown.
  const [firstLine, ...routeLines] = (await unpacked(byId("data").textContent)).split("\n");
  useData(JSON.parse(firstLine), (number) => JSON.parse(routeLines[number]));
  byId("caveats").hidden = data.caveats.length === 0;
  byId("caveats").lastElementChild.append(...data.caveats.map((text) => element("li", {}, text)));
  const usable = [...data.fronts.keys()].filter((i) => data.fronts[i].points.length);
  byId("empty").hidden = usable.length > 0;
  byId("choice").hidden = document.querySelector("main").hidden = usable.length === 0;
  if (usable.length === 0) return;
  recall(usable);
  byId("rate").parentElement.hidden = hasCosts;
  byId("rate").before(`Cost per ${data.distanceUnit ?? "unit of distance"}`);
  byId("fronts").append(...data.fronts.map((front, i) => {
    const size = ` ${count(front.points.length, "plan")}${front.complete ? ", complete" : ""}`;
    return chip(front, { onclick: () => chooseFront(i), disabled: !usable.includes(i) },
      front.label, element("span", { className: "quiet" }, size));
  }));
  startFronts(choose);
  startMap(chooseVehicle);
  placeSites();
  listen(usable);
  startKeptDay();
  draw();
}

await start();
