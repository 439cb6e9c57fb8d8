// @ts-check
// The report's chart, map, timeline and tables, for the plan on the screen.

/** @import { Point } from "./types.js" */
import { amount, coloured, fixed } from "../../../spdp/_report/dom.js";
import { drawFronts, markPoint, startFronts } from "../../../spdp/_report/front.js";
import { drawKeptDay, startKeptDay } from "../../../spdp/_report/kept.js";
import { drawMap, placeSites, startMap } from "../../../spdp/_report/map.js";
import { bestMargin, rate } from "../../../spdp/_report/margin.js";
import { drawTimeline, openLane } from "../../../spdp/_report/timeline.js";
import { drawUnserved } from "../../../spdp/_report/unserved.js";
import { act, day } from "./day.js";
import { showOrder } from "./order.js";
import { button, byId, control, fill, make } from "./parts.js";
import { shown } from "./shown.js";

/** @type {string | null} */
let vehicle = null;
const started = { map: false, chart: false };
/** @type {{ points?: Point[], rate?: number | null }} */
let charted = {};

/** @param {() => Point | undefined} pick It is asked when the change has its turn. */
const choose = (pick) => act("choose", () => ({ profit: (pick() ?? shown.point).profit }));

/** @param {string | null} name Choosing it again shows all. */
function chooseVehicle(name) {
  vehicle = name === vehicle ? null : name;
  drawVehicle();
}

function drawVehicle() {
  const { routes, unserved } = shown;
  if (!routes.some(({ name }) => name === vehicle)) vehicle = null;
  fill(
    "vehicles",
    ...routes.map(({ name, colour }) =>
      coloured(
        make(
          "button",
          { ariaPressed: String(name === vehicle), onclick: () => chooseVehicle(name) },
          make("i", { className: "dot" }),
          name,
        ),
        colour,
      ),
    ),
  );
  openLane(routes, vehicle);
  drawMap(routes, unserved, vehicle);
}

function drawChart() {
  const { points, point, plan } = shown;
  byId("chart").hidden = byId("stepper").hidden = points.length === 0;
  byId("no-front").hidden = points.length > 0;
  byId("no-front").textContent = day.search
    ? "Looking for plans …"
    : day.front
      ? "No order can be served. The reasons are below."
      : "Press Plan for the plans that keep what you have pinned and left out.";
  const extra = plan.rival === null ? 0 : point.price - plan.rival;
  byId("verdict").textContent = plan.isFound
    ? byId("proof").textContent
    : extra > 0.005
      ? `Changed by hand. Another plan earns as much for ${fixed(extra)} less ${plan.data.objective}.`
      : "";
  if (points.length === 0) return;
  if (!started.chart)
    startFronts((/** @type {number} */ _, /** @type {number} */ k) =>
      choose(() => shown.points[k]),
    );
  else if (charted.points !== points || charted.rate !== rate()) drawFronts();
  [started.chart, charted] = [true, { points, rate: rate() }];
  markPoint(point);
  const k = points.findIndex(({ profit }) => profit === point.profit);
  byId("position").textContent =
    plan.isFound && k >= 0 ? `${amount(k + 1)} of ${amount(points.length)}` : "Your own";
  control("previous").disabled = point.profit <= points[0].profit;
  control("next").disabled = point.profit >= points[points.length - 1].profit;
  control("best").disabled = rate() === null;
}

/** @param {boolean} isOpen */
function drawLeftOut(isOpen) {
  /** @type {(id: string) => any} */
  const named = (id) => (isOpen ? button(id, () => showOrder(id), "link") : id);
  drawUnserved(shown.unserved, shown.point, shown.points, named);
}

/** @param {boolean} isOpen Whether the plan may be changed. */
export function drawPictures(isOpen) {
  const { point, points, routes, unserved } = shown;
  if (!started.map) startMap(chooseVehicle);
  started.map = true;
  placeSites();
  if (isOpen) drawChart();
  drawTimeline(routes, undefined, chooseVehicle);
  drawVehicle();
  drawLeftOut(isOpen);
  startKeptDay();
  drawKeptDay(point, unserved, points);
  byId("find").oninput = () => drawLeftOut(isOpen);
  dispatchEvent(new Event("resize")); // Plotly measures its plots anew only then
}

export function listenToPictures() {
  byId("previous").onclick = () =>
    choose(() => shown.points.findLast(({ profit }) => profit < shown.point.profit));
  byId("next").onclick = () =>
    choose(() => shown.points.find(({ profit }) => profit > shown.point.profit));
  addEventListener("keydown", (event) => {
    const id = { ArrowLeft: "previous", ArrowRight: "next" }[event.key];
    const isOwn =
      event.target === document.body ||
      byId("stepper").contains(/** @type {Node} */ (event.target));
    if (id && isOwn && !event.altKey && byId(id).checkVisibility()) byId(id).click();
  });
  byId("most").onclick = () => choose(() => shown.points.at(-1));
  byId("best").onclick = () => choose(() => shown.points[bestMargin(shown.points)]);
}
