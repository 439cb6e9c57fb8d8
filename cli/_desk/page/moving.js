// @ts-check
// Moving a stop on the board, by dragging or by keyboard.

import { showOrder } from "./order.js";
import { actOnPlan, shown } from "./shown.js";

/** @typedef {{ order: string, stop: number, vehicle: string | null, place: number }} Stop */

/** @type {Stop | null} */
export let dragged = null;

function unmark() {
  for (const node of document.querySelectorAll("#board :is(.over, .before, .after)"))
    node.classList.remove("over", "before", "after");
}

/**
 * `land` gives the mark to show, and the change that a drop there makes.
 * @param {HTMLElement} node @param {(event: DragEvent, stop: Stop) => [string, () => unknown]} land
 */
function asTarget(node, land) {
  node.ondragover = node.ondrop = (event) => {
    if (!dragged) return;
    event.preventDefault();
    event.stopPropagation();
    unmark();
    const [mark, drop] = land(event, dragged);
    if (event.type !== "drop") return node.classList.add(mark);
    dragged = null;
    drop();
  };
}

/** @type {(node: HTMLElement, vehicle: string | null) => HTMLElement} No vehicle is "Left out". */
export function asDriver(node, vehicle) {
  asTarget(node, (_, { order }) => [
    "over",
    () =>
      vehicle === null
        ? actOnPlan("leave_out", { order, is_out: true })
        : actOnPlan("move", { order, vehicle }),
  ]);
  return node;
}

/** @type {(item: HTMLElement, own: Stop) => HTMLElement} */
export function asStop(item, own) {
  const { order, stop, vehicle, place } = own;
  Object.assign(item, { draggable: true, tabIndex: -1, onclick: () => showOrder(order, stop) });
  item.dataset.key = `${stop} ${order}`;
  item.ondragstart = (event) => {
    dragged = own;
    event.dataTransfer?.setData("text/plain", order);
  };
  item.ondragend = () => {
    dragged = null;
    unmark();
  };
  item.onkeydown = (event) => {
    const action =
      event.ctrlKey || event.metaKey || event.altKey
        ? null
        : keysOf(item, own, event.shiftKey)[event.key];
    if (action) event.preventDefault();
    action?.();
  };
  if (vehicle === null) return item;
  asTarget(item, ({ clientY }, other) => {
    const { top, height } = item.getBoundingClientRect();
    const isAfter = clientY > top + height / 2;
    return [
      isAfter ? "after" : "before",
      () =>
        actOnPlan("move", {
          order: other.order,
          stop: other.stop,
          vehicle,
          place: place + Number(isAfter),
        }),
    ];
  });
  return item;
}

/** @type {(item: HTMLElement, own: Stop, moves: boolean) => Record<string, () => unknown>} */
function keysOf(item, { order, stop, vehicle, place }, moves) {
  const { vehicles, pins } = shown.plan;
  const column = item.closest(".driver");
  /** @type {(parent: Element | null | undefined) => HTMLElement[]} */
  const stopsIn = (parent) =>
    [...(parent?.querySelectorAll("li") ?? [])].filter(({ draggable }) => draggable);
  /** @param {number} by */
  const along = (by) => () =>
    moves
      ? vehicle !== null &&
        place + by >= 0 &&
        actOnPlan("move", { order, stop, vehicle, place: place + (by > 0 ? 2 : -1) })
      : stopsIn(column)[stopsIn(column).indexOf(item) + by]?.focus();
  /** @param {number} by */
  const across = (by) => () => {
    const other = vehicles[(vehicle === null ? vehicles.length : vehicles.indexOf(vehicle)) + by];
    if (moves) return other && actOnPlan("move", { order, vehicle: other });
    const filled = [...document.querySelectorAll(".driver")].filter((own) => stopsIn(own).length);
    return column && stopsIn(filled[filled.indexOf(column) + by])[0]?.focus();
  };
  const pin = () =>
    vehicle !== null && actOnPlan("pin", { order, is_pinned: !pins.includes(order) });
  const leave = () => actOnPlan("leave_out", { order, is_out: true });
  const open = () => showOrder(order, stop);
  return {
    ArrowUp: along(-1),
    ArrowDown: along(1),
    ArrowLeft: across(-1),
    ArrowRight: across(1),
    p: pin,
    P: pin,
    Delete: leave,
    Backspace: leave,
    Enter: open,
    " ": open,
  };
}
