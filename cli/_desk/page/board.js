// @ts-check
// Each driver's stops: to move while planning, and to tick off once the plan is out.

/** @import { Call, Route } from "./types.js" */
import { amount, coloured, fixed } from "../../../spdp/_report/dom.js";
import { act } from "./day.js";
import { asDriver, asStop } from "./moving.js";
import { byId, fill, make, quiet, tag } from "./parts.js";
import { progressOf, shown, stopOf, visitsOf } from "./shown.js";

const MOST_LEFT_OUT = 200;

/** @param {Call} call */
const partsOf = ({ cells, action, late }) => [
  make("time", { className: late ? "wrong" : "" }, cells.get("start")),
  make("i", { className: action, title: action, role: "img", ariaLabel: action }),
  make("b", {}, cells.get("request")),
  make("span", { className: "place", title: cells.get("address") ?? "" }, cells.get("site")),
];

/** A tick is for all stops up to it. @param {Route} route @param {Call} call */
function toTick(route, call) {
  const { stops, done } = progressOf(route);
  const k = stops.indexOf(call);
  const checked = k < done;
  const box = make("input", {
    type: "checkbox",
    defaultChecked: checked,
    ariaLabel: `Done: ${call.action} of ${stopOf(call)[0]}`,
  });
  box.dataset.key = stopOf(call).join(" ");
  box.onchange = async () => {
    const stop = stops[box.checked ? k : k - 1];
    if (!(await act("tick", { vehicle: route.name, stop: stop ? stopOf(stop) : null })))
      box.checked = checked;
  };
  return make("li", {}, make("label", {}, box, ...partsOf(call)));
}

/** @param {Route} route @param {Call} call */
function toMove(route, call) {
  const [[order], visits] = [stopOf(call), visitsOf(route)];
  const place = visits.indexOf(call);
  const stop = visits.slice(0, place).filter(({ request }) => request === call.request).length;
  const item = make("li", {}, ...partsOf(call), shown.plan.pins.includes(order) && tag("pinned"));
  return asStop(item, { order, stop, vehicle: route.name, place });
}

/** @type {(title: string, figure: string, items: HTMLElement[]) => HTMLElement} */
function column(title, figure, items) {
  const first = items.find(({ draggable }) => draggable);
  if (first) first.tabIndex = 0;
  return make(
    "section",
    { className: "driver", ariaLabel: title },
    make("h3", {}, title, quiet(figure)),
    make("ol", {}, ...items),
  );
}

/** @param {string} name @param {boolean} isOpen */
function driver(name, isOpen) {
  const route = shown.routes.find((own) => own.name === name);
  if (!route) return column(name, "idle", []);
  const items = route.calls
    .slice(1, -1)
    .map((call) =>
      call.request === null
        ? make("li", { className: "rest" }, make("time", {}, call.cells.get("start")), call.action)
        : (isOpen ? toMove : toTick)(route, call),
    );
  const figure =
    route.cost === undefined
      ? `${fixed(route.distance)} ${shown.plan.data.distanceUnit ?? ""}`
      : `cost ${fixed(route.cost)}`;
  return coloured(column(name, figure, items), route.colour);
}

function leftOut() {
  const items = shown.unserved
    .slice(0, MOST_LEFT_OUT)
    .map(({ request: { id, profit }, reason }) =>
      asStop(
        make(
          "li",
          { title: reason },
          make("b", {}, id),
          make("span", { className: "place" }, `earns ${amount(profit)}`),
          shown.plan.excluded.includes(id) && tag("kept out"),
        ),
        { order: id, stop: 0, vehicle: null, place: 0 },
      ),
    );
  return asDriver(column("Left out", amount(shown.unserved.length), items), null);
}

/** @param {boolean} isOpen Whether the plan may be changed. */
export function drawBoard(isOpen) {
  const board = byId("board");
  const focused =
    document.activeElement instanceof HTMLElement && document.activeElement.dataset.key;
  const names = isOpen ? shown.plan.vehicles : shown.routes.map(({ name }) => name);
  const columns = names.map((name) =>
    isOpen ? asDriver(driver(name, true), name) : driver(name, false),
  );
  if (isOpen) columns.push(leftOut());
  const tops = [...board.querySelectorAll("ol")].map(({ scrollTop }) => scrollTop);
  // Laying a column out takes much longer than making it, so one that is as it was stays.
  for (const [i, own] of columns.entries()) {
    const [old, top] = [board.children[i], tops[i]];
    if (!old) board.append(own);
    else if (!old.isEqualNode(own)) old.replaceWith(own);
    if (top && own.isConnected) own.lastElementChild?.scrollTo({ top });
  }
  while (board.children.length > columns.length) board.lastElementChild?.remove();
  if (focused)
    /** @type {HTMLElement | null} */ (
      board.querySelector(`[data-key="${CSS.escape(focused)}"]`)
    )?.focus();
  /** @param {string} key */
  const kbd = (key) => make("kbd", {}, key);
  if (!isOpen)
    return fill(
      "board-help",
      "Tick a stop when it is done. After a change, a driver goes on from the last tick.",
    );
  fill(
    "board-help",
    "Drag an order to a driver or a place, or choose it for more. ",
    make(
      "span",
      { className: "roomy" },
      kbd("Shift"),
      " and an arrow moves it, ",
      kbd("P"),
      " pins it, ",
      kbd("Delete"),
      " leaves it out.",
    ),
  );
}
