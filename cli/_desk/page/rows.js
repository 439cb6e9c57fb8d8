// @ts-check
// A table's rows, with each mistake at its cell, and the form that mends or adds one.

/** @import { Row, Table } from "./types.js" */
import { amount } from "../../../spdp/_report/dom.js";
import { fixButtons } from "./columns.js";
import { act, attempt } from "./day.js";
import { showDialog } from "./dialog.js";
import { button, field, fields, make, row, sentence, tag } from "./parts.js";

const FIRST_ROWS = 8;
const MOST_SUGGESTIONS = 300;

/**
 * `cells` gives those that were changed.
 * @param {Table} table @param {Row} [own]
 */
export function rowForm(table, own) {
  const inputs = table.headings.map((_, i) => {
    const known = [...new Set(table.rows.map(({ cells }) => cells[i]).filter(Boolean))];
    const options = known.slice(0, MOST_SUGGESTIONS).map((value) => make("option", { value }));
    const suggestions = make("datalist", { id: `known-${crypto.randomUUID()}` }, ...options);
    const input = make("input", {
      defaultValue: (own?.cells[i] ?? "").replace(/\s*\n\s*/g, " "),
      autocomplete: "off",
    });
    input.placeholder = known.length && !own ? `like ${known[0]}` : "";
    input.ariaInvalid = String(own?.problems.some(({ column }) => column === i) ?? false);
    input.autofocus = input.ariaInvalid === "true";
    input.setAttribute("list", suggestions.id);
    return { input, suggestions };
  });
  const node = fields(
    ...inputs.flatMap(({ input, suggestions }, i) => [
      field(table.headings[i], input),
      suggestions,
    ]),
  );
  const cells = () =>
    Object.fromEntries(
      inputs.flatMap(({ input }, i) =>
        input.value === input.defaultValue ? [] : [[i, input.value]],
      ),
    );
  return { node, cells };
}

/** @param {Table} table @param {Row} [own] */
function edit(table, own) {
  const { node, cells } = rowForm(table, own);
  const causes = (own?.problems ?? []).map(({ text }) =>
    make("p", { className: "wrong" }, sentence(text)),
  );
  const place = { table: table.name, row: own?.number ?? null };
  /** @type {import("./dialog.js").Choice[]} */
  const others = own
    ? [["Leave this row out", () => attempt("leave_row", { ...place, is_out: true })]]
    : [];
  showDialog(
    own ? `Row ${own.number}` : "A new row",
    [...causes, node],
    [...others, ["Save", () => attempt("mend_row", { ...place, cells: cells() })]],
  );
}

/** @type {(table: Table, own: Row) => HTMLElement[]} */
function linesOf(table, own) {
  const { number, change, problems } = own;
  /** @param {boolean} isOut */
  const leave = (isOut) => act("leave_row", { table: table.name, row: number, is_out: isOut });
  const head = make(
    "td",
    {},
    change === "left out" ? `${number} ` : button(`${number}`, () => edit(table, own), "link"),
    " ",
    change && tag(change),
    " ",
    change && button(change === "added" ? "Remove" : "Take back", () => leave(false), "link"),
  );
  const cells = table.headings.map((_, i) =>
    make(
      "td",
      { className: problems.some(({ column }) => column === i) ? "bad" : "" },
      own.cells[i],
    ),
  );
  const line = make(
    "tr",
    { className: problems.length ? "faulty" : change === "left out" ? "gone" : "" },
    head,
    ...cells,
  );
  if (!problems.length) return [line];
  const said = row(
    make("span", { className: "wrong" }, problems.map(({ text }) => sentence(text)).join("\n")),
    button("Mend", () => edit(table, own), "small"),
    button("Leave out", () => leave(true), "small"),
    ...problems.flatMap(fixButtons),
  );
  return [line, make("tr", { className: "said" }, make("td", { colSpan: cells.length + 1 }, said))];
}

/** At first only the rows that need a look, or else the first few. @param {Table} table */
export function rowTable(table) {
  const marked = table.rows.filter(({ problems, change }) => problems.length || change);
  const shown = marked.length ? marked : table.rows.slice(0, FIRST_ROWS);
  const body = make("tbody", {}, ...shown.flatMap((own) => linesOf(table, own)));
  const head = make(
    "thead",
    {},
    make("tr", {}, ...["Row", ...table.headings].map((text) => make("th", {}, text))),
  );
  const all = button(
    `Show ${amount(table.rows.length)} rows`,
    () => {
      body.replaceChildren(...table.rows.flatMap((own) => linesOf(table, own)));
      all.remove();
    },
    "small",
  );
  return make(
    "div",
    { className: "screen" },
    make("div", { className: "scroll" }, make("table", { className: "rows" }, head, body)),
    row(
      shown.length < table.rows.length && all,
      button("Add a row", () => edit(table), "small"),
    ),
  );
}
