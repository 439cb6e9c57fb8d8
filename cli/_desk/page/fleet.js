// @ts-check
// The fleet: a small form or a file, either of which is kept from day to day.

/** @import { Sheet } from "./types.js" */
import { ask, complain } from "./api.js";
import { columnTable, mistakeList } from "./columns.js";
import { act, change, day } from "./day.js";
import { button, card, field, fields, make, quiet, row } from "./parts.js";
import { rowTable } from "./rows.js";

/** @typedef {[column: string, label: string, example: string, isWide?: boolean]} Entry */
/** @type {Entry[]} */
const BASICS = [
  ["id", "Kind of vehicle", "van"],
  ["count", "How many", "1"],
  ["capacity", "Capacity", "1000 kg, 4 pallets", true],
  ["earliest", "Shift starts", "07:00"],
  ["latest", "Shift ends", "17:00"],
  ["depot_site", "Depot's name", "Depot"],
  ["place", "Depot's position or address", "47.14, 9.52", true],
];
/** @type {Entry[]} */
const MORE = [
  ["fixed_cost", "Cost for the day", "40"],
  ["cost_per_distance", "Cost per km", "0.35"],
  ["cost_per_hour", "Cost per hour driven", "25"],
  ["break_duration", "Break, in minutes", "30"],
  ["break_earliest", "Break starts from", "11:30"],
  ["break_latest", "Break starts by", "13:00"],
  ["skills", "Equipment", "chilled; tail lift"],
  ["speed", "Speed without roads", "40 km/h"],
];

// What is typed outlasts a redrawing, until it is saved.
/** @type {{ key: string, kinds: Record<string, string>[] } | undefined} */
let typed;

/** @param {Sheet} sheet */
function formOf({ fleet }) {
  const key = `${day.id} ${JSON.stringify(fleet.form)}`;
  const first = [{ id: "van", count: "1", depot_site: "Depot" }];
  if (typed?.key !== key)
    typed = { key, kinds: structuredClone(fleet.form.length ? fleet.form : first) };
  const { kinds } = typed;
  const sets = make("div", {});
  /** @type {(kind: Record<string, string>, entries: Entry[]) => HTMLElement} */
  const inputs = (kind, entries) =>
    fields(
      ...entries.map(([column, label, example, isWide]) => {
        const input = make("input", {
          value: kind[column] ?? "",
          placeholder: `like ${example}`,
          autocomplete: "off",
        });
        input.required = column === "capacity" || column === "earliest"; // the start gives the day its clock
        input.oninput = () => Object.assign(kind, { [column]: input.value });
        return field(label, input, isWide ? "double" : "");
      }),
    );
  /** @param {() => unknown} edit */
  const redraw = (edit) => {
    edit();
    sets.replaceChildren(
      ...kinds.map((kind, i) =>
        make(
          "fieldset",
          {},
          inputs(kind, BASICS),
          make(
            "details",
            { open: MORE.some(([column]) => kind[column]) },
            make("summary", {}, "Costs, break and equipment"),
            inputs(kind, MORE),
          ),
          kinds.length > 1 &&
            button("Remove this kind", () => redraw(() => kinds.splice(i, 1)), "link"),
        ),
      ),
    );
  };
  redraw(() => {});
  const form = make(
    "form",
    { className: "screen" },
    sets,
    row(
      make("button", { className: "primary" }, "Save the fleet"),
      button("Add another kind", () => redraw(() => kinds.push({ ...kinds.at(-1), id: "" }))),
    ),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    act("set_fleet", { form: kinds });
  };
  return form;
}

function fileChooser() {
  const input = make("input", {
    type: "file",
    hidden: true,
    ariaLabel: "Choose a file of vehicles",
  });
  input.onchange = () => {
    const file = input.files?.[0];
    const query = () => new URLSearchParams({ version: `${day.version}`, name: file?.name ?? "" });
    if (file) change(() => ask("POST", `days/${day.id}/fleet?${query()}`, file)).catch(complain);
  };
  return [button("Use a file", () => input.click(), "small"), input];
}

/** @param {Sheet} sheet */
export function fleetCard(sheet) {
  const own = sheet.tables.find(({ name }) => name === "fleet");
  const isKept = sheet.fleet.file !== null || sheet.fleet.form.length > 0;
  const mistakes = sheet.problems.filter(({ table }) => table === "fleet");
  const back =
    isKept &&
    sheet.titles.length > 1 &&
    button("Use the workbook's own", () => act("set_fleet", { form: [] }), "small");
  if (!own || own.isForm) {
    const inRows = own?.rows.flatMap(({ problems }) => problems) ?? [];
    return card(
      "Fleet",
      row(quiet("It is kept from day to day."), back, ...fileChooser()),
      mistakeList([...mistakes, ...inRows].map((mistake) => ({ ...mistake, fixes: [] }))),
      formOf(sheet),
    );
  }
  const body = make(
    "div",
    {},
    mistakeList(mistakes),
    rowTable(own),
    make(
      "details",
      { open: mistakes.length > 0 || own.columns.some(({ isCorrected }) => isCorrected) },
      make("summary", {}, "How its columns are read"),
      columnTable(own),
    ),
  );
  const toForm = button("Use a form", () => body.replaceChildren(formOf(sheet)), "small");
  return card(
    "Fleet",
    row(quiet(`From ${sheet.fleet.file ?? sheet.file}`), back, toForm, ...fileChooser()),
    body,
  );
}
