// The chart of all fronts. It is drawn once; only the ring around the chosen point moves.

// The ring lies over the chart: as a Plotly shape, each move would redraw every point.
const ring = element("i", { id: "ring", hidden: true });
let marked;

function frontTraces(front, index, size) {
  const { points, colour } = front;
  const bounded = points.filter((point) => point.bound !== null);
  const bounds = {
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
  const plans = {
    meta: index,
    x: points.map((point) => point.profit),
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
    hoverinfo: "text",
    text: points.map((point) =>
      `<b>${plotText(front.label)}</b><br>profit ${amount(point.profit)}` +
      (hasCosts ? `<br>cost ${fixed(point.price)}` : "") +
      `<br>distance ${fixed(point.distance)}<br>${proofOf(point)}`),
  };
  return [bounds, plans];
}

function proofOf(point) {
  if (point.proven) return "Proven";
  if (point.bound === null) return "Not proven";
  const gap = point.price > 0 ? Math.max(0, 100 * (1 - point.bound / point.price)) : 0;
  return `${fixed(gap)}% gap`;
}

function drawFronts(onChoose) {
  const most = Math.max(...data.fronts.map((front) => front.points.length));
  const size = Math.max(2.5, Math.min(9, 62 / Math.sqrt(most)));
  const axis = (text) => ({
    title: { text, standoff: 8 }, gridcolor: "#eef1f5", zeroline: false, automargin: true,
    exponentformat: "none", separatethousands: true,
  });
  const layout = plotLayout({
    margin: { l: 8, r: 8, t: 8, b: 8 },
    xaxis: axis("Profit"),
    yaxis: axis(data.priceTitle),
    hoverdistance: 40,
  });
  const traces = data.fronts.flatMap((front, index) => frontTraces(front, index, size));
  Plotly.newPlot("front", traces, layout, PLOT_CONFIG);
  byId("front").append(ring);
  byId("front").on("plotly_afterplot", () => markPoint(marked));
  byId("front").on("plotly_click", ({ points: [hit] }) => onChoose(hit.data.meta, hit.pointIndex));

  const points = data.fronts.flatMap((front) => front.points);
  byId("front-key").textContent = [
    points.some((point) => point.proven) && "● proven",
    points.some((point) => !point.proven) && "○ not proven",
    points.some((point) => point.bound !== null) && "⊥ lower bound",
    "Click a point, or use the arrow keys.",
  ].filter(Boolean).join("\u2003 ");
}

function markPoint(point) {
  marked = point;
  if (!point) return;
  const { xaxis, yaxis } = byId("front")._fullLayout;
  const [x, y] = [xaxis.l2p(point.profit), yaxis.l2p(point.price)];
  ring.hidden = !(x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length);
  ring.style.translate = `${xaxis._offset + x}px ${yaxis._offset + y}px`;
}
