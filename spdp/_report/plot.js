// What the chart and the map have in common.

// Plotly reads its labels as a kind of HTML.
export const plotText = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const PLOT_CONFIG = {
  responsive: true,
  displaylogo: false,
  displayModeBar: true,
  typesetMath: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]],
};
export const TOOLBAR_HEIGHT = 32; // a margin is kept for it, so that it covers no point
// A finger scrolls the page until the toolbar says otherwise.
const isTouched = matchMedia("(pointer: coarse)").matches;

export function plotLayout({ margin, dragmode, ...layout }) {
  const family = getComputedStyle(document.body).fontFamily;
  return {
    font: { family, size: 12, color: "#5f6b7a" },
    margin: { ...margin, t: TOOLBAR_HEIGHT },
    dragmode: !isTouched && dragmode,
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", font: { family, color: "#1c2530" }, align: "left" },
    showlegend: false,
    uirevision: "keep the zoom",
    ...layout,
  };
}

// From the left or the top of the plotting area. Unlike Plotly's own, it holds during a drag.
export function pixelOf({ range: [low, high], _length, _id }, value) {
  return (_length * (_id.startsWith("x") ? value - low : high - value)) / (high - low);
}

export const isInView = (axis, value) => Math.abs(pixelOf(axis, value) / axis._length - 0.5) <= 0.5;
