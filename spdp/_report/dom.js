// Helpers that put users' text into the page as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function coloured(node, colour) {
  node.style.setProperty("--colour", colour);
  return node;
}

// `classes` has those of each column.
export function table(headings, rows, classes) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell, i) =>
    element(tag, { className: classes[i] ?? "" }, cell)));
  return element("table", {},
    element("thead", {}, line("th", headings)),
    element("tbody", {}, ...rows.map((row) => line("td", row))));
}

export const amount = new Intl.NumberFormat("en", { maximumFractionDigits: 6 }).format;
export const fixed =
  new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 }).format;
export const count = (n, noun) => `${amount(n)} ${noun}${n === 1 ? "" : "s"}`;
