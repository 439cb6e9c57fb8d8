// @ts-check
// How each column is read, to correct in place.

/** @import { Column, Mistake, Sheet, Table } from "./types.js" */
import { table } from "../../../spdp/_report/dom.js";
import { act } from "./day.js";
import { button, field, fields, list, make, quiet, row, select, sentence } from "./parts.js";

/** @type {[name: string, label: string, choices: Record<string, string>][]} */
const SETTINGS = [
  ["profit", "Profit, without a price", { unit: "1 for each order", quantity: "Its load" }],
  [
    "times",
    "Times that are plain numbers",
    {
      hhmm: "845 is 8:45",
      minutes: "Minutes",
      hours: "Hours",
      seconds: "Seconds",
      unix: "Unix times",
    },
  ],
  ["decimal", "Decimal mark", { point: "1.5", comma: "1,5" }],
  ["date_order", "Dates", { dmy: "Day first", mdy: "Month first" }],
  [
    "encoding",
    "Letters",
    {
      cp1252: "Western European",
      cp1250: "Central European",
      cp1251: "Cyrillic",
      cp1253: "Greek",
      cp1254: "Turkish",
      cp1257: "Baltic",
      cp932: "Japanese",
      gbk: "Chinese",
    },
  ],
];

/** @param {Mistake} mistake */
export const fixButtons = ({ table: name, fixes }) =>
  fixes.map(({ label, ...fix }) =>
    button(label, () => act("correct", { table: name, ...fix }), "small"),
  );

/** @param {Mistake[]} mistakes */
export const mistakeList = (mistakes) =>
  list(
    mistakes.map((mistake) => [
      make("span", { className: "wrong grow" }, sentence(mistake.text)),
      ...fixButtons(mistake),
    ]),
  );

/** @type {(own: Table, column: Column) => (Node | string)[]} */
function cellsOf(own, column) {
  const plain = column.field.replace(/ \(.*\)$/, "");
  const isListed =
    own.fields.some(([name]) => name === plain) && !column.label.includes(" and note");
  /** @type {[string, string][]} */
  const first = isListed ? [] : [[column.field, column.label || "Choose what this is"]];
  const choice = select([...first, ...own.fields], isListed ? plain : column.field);
  const unit = make("input", {
    value: column.unit,
    placeholder: "unit",
    hidden: /^(note|ignore|)$/.test(plain),
  });
  [choice.ariaLabel, unit.ariaLabel] = [`Read ${column.name} as`, `Unit of ${column.name}`];
  /** @param {string} meaning */
  const correct = (meaning) =>
    act("correct", { kind: "column", table: own.name, name: column.name, meaning });
  choice.onchange = () => correct(choice.value);
  unit.onchange = () => {
    const name = unit.value.trim();
    correct(
      !name ? plain : column.isLoad ? `${plain}: ${name.toLowerCase()}` : `${plain} (${name})`,
    );
  };
  const why = column.isCorrected
    ? row(
        quiet("Your correction"),
        button("Take back", () => correct(""), "link"),
      )
    : quiet(sentence(column.why));
  return [column.name, choice, unit, column.examples.join("  ·  "), why];
}

/** @param {Table} own */
export function columnTable(own) {
  /** @type {HTMLTableElement} */
  const node = table(
    ["Your column", "Read as", "Unit", "Values as read", "Why"],
    own.columns.map((c) => cellsOf(own, c)),
    [],
  );
  node.className = "columns";
  own.columns.forEach((column, i) => {
    node.tBodies[0].rows[i].classList.toggle("undecided", !column.field);
  });
  return node;
}

/** @param {Sheet} sheet */
export function settingsOf({ settings, titles, values, problems }) {
  /** @type {(name: string, input: HTMLInputElement | HTMLSelectElement) => HTMLElement} */
  const saved = (name, input) =>
    Object.assign(input, {
      onchange: () => act("choose_setting", { name, value: input.value.trim() }),
    });
  /** @type {typeof SETTINGS} */
  const sheets =
    titles.length > 1
      ? [["sheet", "Sheet with the orders", Object.fromEntries(titles.map((t) => [t, t]))]]
      : [];
  const choices = [...sheets, ...SETTINGS].map(([name, label, own]) =>
    field(
      label,
      saved(
        name,
        select([["", "As the file shows"], ...Object.entries(own)], settings[name] ?? ""),
      ),
    ),
  );
  const date = saved(
    "day",
    make("input", { value: settings.day ?? "", placeholder: "2026-03-31 or Tue" }),
  );
  const open = problems.length + values.length + Object.keys(settings).length > 0;
  return make(
    "details",
    { open },
    make("summary", {}, "More settings for reading"),
    fields(...choices, field("Day, if it has several", date)),
    list(
      values.map(([name, meaning]) => [
        `${name} is read as ${meaning}`,
        button(
          "Take back",
          () => act("correct", { kind: "value", table: "orders", name, meaning: "" }),
          "link",
        ),
      ]),
    ),
  );
}
