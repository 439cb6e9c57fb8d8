// @ts-check
// The running day: what can be reported, and what is shown before a change is accepted.

/** @import { Plan, Sheet, Shown } from "./types.js" */
import { complain } from "./api.js";
import { askToClose } from "./closing.js";
import { act, attempt, day, view } from "./day.js";
import { showDialog } from "./dialog.js";
import {
  button,
  byId,
  control,
  field,
  fields,
  fill,
  list,
  make,
  quiet,
  selectOf,
  sentence,
} from "./parts.js";
import { rowForm } from "./rows.js";

/** @type {Plan | undefined} */
let plan; // the last one shown, which is still there while the next is looked for
let typedFor = 0; // the day for which the time was typed in

// The clock's time while the plan is being driven, and else the time at which it begins.
export function now() {
  const clock = plan?.clock;
  if (clock && typedFor !== day.id && document.activeElement !== byId("now")) {
    const date = new Date();
    const minutes = 60 * date.getHours() + date.getMinutes();
    const isDriven = clock.minutes && clock.minutes[0] <= minutes && minutes <= clock.minutes[1];
    control("now").value = isDriven ? date.toTimeString().slice(0, 5) : (day.now ?? clock.first);
  }
  return control("now").value.trim();
}

/** @type {(title: string, content: import("./parts.js").Child[], action: string, given: () => object) => void} */
function askFor(title, content, action, given) {
  const time = make("input", { value: now(), required: true });
  showDialog(
    title,
    [...content, fields(field("Time now", time))],
    [
      [
        "See what changes",
        async () => {
          await attempt(action, { now: time.value, ...given() }, true);
          if (time.value !== now()) [typedFor, control("now").value] = [day.id, time.value];
        },
      ],
    ],
  );
}

/** @param {string[]} states */
const ordersIn = (...states) =>
  Object.entries(plan?.states ?? {})
    .filter(([, own]) => states.includes(own))
    .map(([name]) => name);

/** @type {(title: string, kind: string, label: string, names: string[], more?: [string, string]) => void} */
function askForEvent(title, kind, label, names, more) {
  if (!names.length) return showDialog(title, [quiet("There is none today.")], []);
  const [name, value] = [
    selectOf(names),
    make("input", { required: true, placeholder: more?.[1] ?? "" }),
  ];
  askFor(title, [fields(field(label, name), more && field(more[0], value))], "report", () => ({
    kind,
    name: name.value,
    value: more ? value.value : null,
  }));
}

async function askForOrder() {
  /** @type {Sheet} */
  const {
    tables: [orders],
  } = await view("sheet");
  const forms = [rowForm(orders)];
  const more = button(
    "It takes another row",
    () => more.before(forms[forms.push(rowForm(orders)) - 1].node),
    "link",
  );
  askFor(
    "A new order",
    [quiet("Fill it in as a row of your own file."), forms[0].node, more],
    "add_order",
    () => ({ rows: forms.map(({ cells }) => cells()) }),
  );
}

export function listenToRunning() {
  const fleet = () => plan?.fleet ?? [];
  fill(
    "reports",
    button("Delay", () =>
      askForEvent("A delay", "delay", "Driver", fleet(), ["Minutes late", "like 30"]),
    ),
    button("Breakdown", () => askForEvent("A breakdown", "vehicle-out", "Driver", fleet())),
    button("Cancellation", () =>
      askForEvent("A cancellation", "cancel", "Order", ordersIn("promised", "open", "declined")),
    ),
    button("New order", () => askForOrder().catch(complain)),
    button("Failed stop", () =>
      askForEvent("A stop has failed", "failed", "Order", ordersIn("promised", "done")),
    ),
    button("Reopen", () =>
      askForEvent(
        "Offer an order again",
        "reopen",
        "Order",
        ordersIn("declined", "failed", "cancelled"),
      ),
    ),
    button("Position", () =>
      askForEvent("Where a driver goes on from", "at", "Driver", fleet(), [
        "Place",
        "its name, or 47.14, 9.52",
      ]),
    ),
    button("Change routes", () => act("revise", { now: now(), stays_put: day.staysPut }, true)),
  );
  byId("now").oninput = () => {
    typedFor = control("now").value ? day.id : 0;
  };
  byId("close").onclick = askToClose;
  setInterval(() => plan && now(), 10_000);
}

/** @type {(title: string, lines: string[]) => HTMLElement[]} */
const headed = (title, lines) => [
  make("h3", {}, title),
  make("ul", {}, ...lines.map((text) => make("li", {}, text))),
];

/** @param {Shown | null} shown */
export function drawRunning(shown) {
  const isRevising = day.phase === "revising";
  plan = shown?.plan ?? plan;
  now();
  byId("events").hidden = !isRevising && day.phase !== "running";
  byId("close").hidden = isRevising;
  byId("revision").hidden = !isRevising;
  for (const node of document.querySelectorAll(".if-revising"))
    node.toggleAttribute("hidden", !isRevising);
  control("stay-put").checked = day.staysPut;
  const risks = shown?.plan.atRisk.map(sentence) ?? [];
  fill(
    "news",
    ...headed(
      "Reported",
      day.news.length
        ? day.news.map((entry) => entry.join(" · "))
        : [`Nothing. The routes are open from ${day.now} on.`],
    ),
    ...(shown
      ? headed("Promises at risk if the routes stay as they were", risks.length ? risks : ["None."])
      : []),
  );
  byId("log").lastElementChild?.replaceWith(
    day.events.length
      ? list(day.events.map(([time, text]) => [quiet(time), text]))
      : make(
          "p",
          { className: "quiet" },
          "Nothing so far. The drivers are taken to be on schedule.",
        ),
  );
}
