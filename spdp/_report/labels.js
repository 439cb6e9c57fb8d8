// The numbers and names on the map. One that would touch another waits until there is room.

import { byId, coloured, element } from "./dom.js";
import { pixelOf } from "./plot.js";

const LABEL_HEIGHT = 17;
const LABEL_FONT = "600 11px system-ui, sans-serif";
const ruler = Object.assign(element("canvas").getContext("2d"), { font: LABEL_FONT });

// Where a label may lie, in steps from its place.
export const ON = [[0, 0]];
export const BESIDE = [[1, 0], [-1, 0], [0, -1], [0, 1]];

// The earlier labels go first. Each takes the first of its `spots` that keeps `gap` pixels clear.
export function drawLabels(labels, xaxis, yaxis) {
  const taken = [];
  const isFree = (box) =>
    box.x >= box.width / 2 && box.x <= xaxis._length - box.width / 2 &&
    box.y >= LABEL_HEIGHT / 2 && box.y <= yaxis._length - LABEL_HEIGHT / 2 &&
    taken.every((other) =>
      Math.abs(box.x - other.x) > (box.width + other.width) / 2 + box.gap ||
      Math.abs(box.y - other.y) > LABEL_HEIGHT + box.gap);
  const nodes = labels.flatMap(({ at, text, kind, colour, spots = ON, gap = 0 }) => {
    const width = Math.max(LABEL_HEIGHT, Math.ceil(ruler.measureText(text).width) + 8);
    const box = spots.map(([right, down]) => ({
      x: pixelOf(xaxis, at[0]) + right * ((width + LABEL_HEIGHT) / 2 + 1),
      y: pixelOf(yaxis, at[1]) + down * (LABEL_HEIGHT + 1),
      width,
      gap,
    })).find(isFree);
    if (!box) return [];
    taken.push(box);
    const node = coloured(element("span", { className: kind }, text), colour);
    Object.assign(node.style, {
      left: `${box.x - width / 2}px`, top: `${box.y - LABEL_HEIGHT / 2}px`,
      width: `${width}px`, height: `${LABEL_HEIGHT}px`, font: LABEL_FONT,
    });
    return [node];
  });
  byId("labels").replaceChildren(...nodes);
}
