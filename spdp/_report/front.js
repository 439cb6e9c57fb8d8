// The chart of all fronts, above that of their margins where these are known.

import { data, hasCosts } from "./data.js";
import { amount, byId, element, fixed } from "./dom.js";
import { marginOf, rate } from "./margin.js";
import { isInView, pixelOf, PLOT_CONFIG, plotLayout, plotText } from "./plot.js";

// The rings lie over the chart: as Plotly shapes, each move would redraw every point.
const rings = ["ring", "margin-ring"].map((id) => element("i", { id, className: "ring" }));
let marked;

function boundsTrace({ points, colour }, size) {
  const bounded = points.filter((point) => point.bound !== null);
  return {
    x: bounded.flatMap((point) => [point.profit, point.profit, null]),
    y: bounded.flatMap((point) => [point.price, point.bound, null]),
    mode: "lines+markers",
    line: { color: colour, width: 1 },
    marker: {
      symbol: "line-ew",
      size: bounded.flatMap(() => [0, size, 0]),
      line: { color: colour, width: 1.5 },
    },
    opacity: 0.45,
    hoverinfo: "skip",
  };
}

function frontTraces(front, index, size) {
  const { points, colour } = front;
  const cost = rate();
  const common = {
    meta: index,
    x: points.map((point) => point.profit),
    hoverinfo: "text",
    text: points.map((point) =>
      `<b>${plotText(front.label)}</b><br>profit ${amount(point.profit)}` +
      (hasCosts ? `<br>cost ${fixed(point.price)}` : "") +
      (cost === null ? "" : `<br>margin ${fixed(marginOf(point, cost))}`) +
      `<br>distance ${fixed(point.distance)}<br>${point.proven ? "proven best" : "best found"}`),
  };
  const plans = {
    ...common,
    y: points.map((point) => point.price),
    mode: "lines+markers",
    line: { color: colour, width: 1, shape: "vh" },
    marker: {
      color: colour,
      opacity: 1,
      size: points.map((point) => (point.proven ? size : size + 1.5)),
      symbol: points.map((point) => (point.proven ? "circle" : "circle-open")),
      line: { width: points.map((point) => (point.proven ? 0 : 1)) },
    },
  };
  const margins = cost !== null && {
    ...common,
    y: points.map((point) => marginOf(point, cost)),
    yaxis: "y2",
    mode: size > 5 ? "lines+markers" : "lines",
    line: { color: colour, width: 1.5 },
    marker: { size: 4 },
  };
  return [boundsTrace(front, size), plans, margins].filter(Boolean);
}

export function drawFronts() {
  const most = Math.max(...data.fronts.map((front) => front.points.length));
  const size = Math.max(2.5, Math.min(9, 62 / Math.sqrt(most)));
  const axis = (text, more) => ({
    title: { text, standoff: 8 }, gridcolor: "#eef1f5", zeroline: false, automargin: true,
    exponentformat: "none", separatethousands: true, ...more,
  });
  const dearest = Math.max(...data.fronts.map((front) => front.points.at(-1)?.price ?? 0));
  const hasMargins = rate() !== null;
  const layout = plotLayout({
    // Where the axes need more room than this, Plotly draws every point a second time.
    margin: { l: 40 + 7 * amount(Math.ceil(dearest)).length, r: 16, b: 48 },
    dragmode: "zoom",
    xaxis: axis("Profit", { anchor: hasMargins ? "y2" : "y" }),
    yaxis: axis(data.priceTitle, { domain: [hasMargins ? 0.38 : 0, 1] }),
    yaxis2: axis("Margin", { domain: [0, 0.32], zeroline: true, zerolinecolor: "#aab3bf" }),
    hoverdistance: 40,
  });
  const traces = data.fronts.flatMap((front, index) => frontTraces(front, index, size));
  Plotly.react("front", traces, layout, PLOT_CONFIG);
  drawKey();
}

export function startFronts(onChoose) {
  drawFronts();
  const chart = byId("front");
  chart.append(...rings);
  chart.on("plotly_afterplot", () => markPoint(marked));
  chart.on("plotly_click", ({ points: [hit] }) => onChoose(hit.data.meta, hit.pointIndex));
}

function drawKey() {
  const points = data.fronts.flatMap((front) => front.points);
  byId("front-key").textContent = [
    points.some((point) => point.proven) && "● proven best",
    points.some((point) => !point.proven) && "○ best found",
    points.some((point) => point.bound !== null) && "⊥ the least that may be possible",
    "Each point is a plan: click it, or use the arrow keys.",
  ].filter(Boolean).join("\u2003 ");
}

export function markPoint(point) {
  marked = point;
  if (!point) return;
  const { xaxis, yaxis, yaxis2 } = byId("front")._fullLayout;
  const place = (axis, value) => `${axis._offset + pixelOf(axis, value)}px`;
  [[yaxis, point.price], [yaxis2, marginOf(point)]].forEach(([axis, value], i) => {
    rings[i].hidden = !(axis && isInView(xaxis, point.profit) && isInView(axis, value));
    if (axis) rings[i].style.translate = `${place(xaxis, point.profit)} ${place(axis, value)}`;
  });
}
