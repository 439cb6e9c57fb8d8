// The chosen plan as the CSV file that `spdp plan` writes, byte for byte.

import { cellsOf, data } from "./data.js";
import { element } from "./dom.js";

function csvOf(routes, unserved) {
  const { header } = data.tables;
  const guarded = new Map(data.tables.guarded);
  const rows = [
    ...routes.flatMap((route) => route.calls.map((call) => call.cells)),
    ...[...unserved].sort((a, b) => a.number - b.number)
      .map(({ request, reason }) => cellsOf(request.row).set("reason", reason)),
  ].map((cells) => header.map((key) => cells.get(key) ?? ""));
  const text = [header, ...rows].map((given) => {
    const row = given.map((cell) => guarded.get(cell) ?? cell);
    // A spreadsheet set to semicolons or tabs would split an unquoted cell there.
    const quotesAll = /[;\t\r]/.test(row.join(""));
    const quoted = (cell) =>
      (quotesAll || /[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    return `${row.map(quoted).join(",")}\n`;
  }).join("");
  // Without the mark, Excel reads UTF-8 as the local code page.
  return /[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

export function downloadCsv(routes, unserved, name) {
  const href = URL.createObjectURL(new Blob([csvOf(routes, unserved)], { type: "text/csv" }));
  element("a", { href, download: name }).click();
}
