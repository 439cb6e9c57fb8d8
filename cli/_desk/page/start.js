// @ts-check
// The first screen: a file to drop, the example, and the days so far.

import { count } from "../../../spdp/_report/dom.js";
import { ask, complain, waitingFor } from "./api.js";
import { showDialog } from "./dialog.js";
import { button, byId, control, fill, list, make, quiet, tag } from "./parts.js";

const PHASES = {
  planning: "not handed out",
  running: "running",
  revising: "a change is open",
  closed: "closed",
};

/** @type {(path: string, tab: string, file?: File) => Promise<void>} */
export const addDay = (path, tab, file) =>
  waitingFor(ask("POST", path, file)).then(({ id }) => location.assign(`#/${id}/${tab}`), complain);

/** @param {File | undefined} file */
const upload = (file) =>
  file && addDay(`days?${new URLSearchParams({ name: file.name })}`, "orders", file);

export function listenAtStart() {
  const input = control("file");
  input.onchange = async () => {
    await upload(input.files?.[0]);
    input.value = "";
  };
  byId("example").onclick = () => addDay("example", "plan");
  // A file that misses the zone must not replace the page.
  for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      byId("drop").classList.toggle("over", name === "dragover");
      if (name === "drop" && !byId("start").hidden) upload(event.dataTransfer.files[0]);
    });
  }
}

/** @param {{ id: number, name: string }} day */
function remove({ id, name }) {
  const note = make("p", {}, "It leaves this list. Its data stay in the desk's folder.");
  showDialog(
    `Remove ${name}?`,
    [note],
    [["Remove", () => ask("DELETE", `days/${id}`).then(drawStart)]],
  );
}

export async function drawStart() {
  /** @type {{ days: { id: number, name: string, made: string, phase: keyof PHASES }[], carried: any, folder: string }} */
  const { days, carried, folder } = await ask("GET", "days");
  byId("days").hidden = days.length === 0;
  byId("days").lastElementChild?.replaceWith(
    list(
      days.map((day) => [
        make("a", { href: `#/${day.id}`, className: "grow" }, day.name),
        tag(PHASES[day.phase]),
        quiet(day.made.slice(0, 16)),
        button("Remove", () => remove(day), "small"),
      ]),
    ),
  );
  fill(
    "carried",
    carried &&
      make(
        "p",
        { className: "banner" },
        `${carried.name} has left ${count(carried.count, "order")}. Add them to the next file that you drop, or `,
        button("plan them alone", () => addDay(`days/${carried.day}/tomorrow`, "orders"), "link"),
        ".",
      ),
  );
  byId("folder").textContent = `Everything is saved as you go, in ${folder}`;
}
