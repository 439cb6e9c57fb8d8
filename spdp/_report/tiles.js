// The base map under the routes, and the projection that tiles have.

import { data } from "./data.js";
import { byId, element } from "./dom.js";
import { pixelOf } from "./plot.js";

const WORLD = 360; // the width and the height of the projected earth
const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 18;

// Web Mercator, which keeps the shapes of streets. The poles would be infinitely far.
export function projected([x, y]) {
  if (!data.geographic) return [x, y];
  const latitude = (Math.max(-89.9, Math.min(89.9, y)) * Math.PI) / 180;
  return [x, (Math.asinh(Math.tan(latitude)) * 180) / Math.PI];
}

let tiles = new Map(); // those in view, by their address

function tileAt(src) {
  const onerror = ({ target }) => {
    target.hidden = true;
    byId("no-tiles").hidden = false;
  };
  return tiles.get(src) ?? element("img", { src, alt: "", onerror });
}

export function drawTiles(xaxis, yaxis) {
  const worldPixels = pixelOf(xaxis, WORLD) - pixelOf(xaxis, 0);
  const z = Math.max(0, Math.min(DEEPEST_ZOOM, Math.round(Math.log2(worldPixels / TILE_PIXELS))));
  const size = worldPixels / 2 ** z;
  // The number, the first pixel and the length of each tile along one axis.
  const spans = (axis, corner) => {
    const origin = pixelOf(axis, corner);
    const edge = (n) => Math.round(origin + n * size);
    const first = Math.max(0, Math.floor(-origin / size));
    const length = Math.min(2 ** z, Math.ceil((axis._length - origin) / size)) - first;
    return Array.from({ length }, (_, i) => first + i)
      .map((n) => [n, `${edge(n)}px`, `${edge(n + 1) - edge(n)}px`]);
  };
  const inView = new Map();
  for (const [x, left, width] of spans(xaxis, -WORLD / 2)) {
    for (const [y, top, height] of spans(yaxis, WORLD / 2)) {
      const address = data.tiles.url.replace(/\{(.)\}/g, (_, field) => ({ x, y, z })[field]);
      inView.set(address, tileAt(address));
      Object.assign(inView.get(address).style, { left, top, width, height });
    }
  }
  tiles = inView;
  byId("tiles").replaceChildren(...tiles.values());
}
