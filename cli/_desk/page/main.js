// @ts-check
// Which screen is shown. The address says so, as in #/3/plan, so it survives a reload.

import { complain, Refusal, tell, waitingFor } from "./api.js";
import { drawClosing } from "./closing.js";
import { act, closeDay, day, fileAddress, go, openDay } from "./day.js";
import { drawHandOut } from "./handout.js";
import { drawOrders } from "./orders.js";
import { button, byId, control, fill, make } from "./parts.js";
import { listenToPictures } from "./pictures.js";
import { drawPlanning, listenToPlanning } from "./planning.js";
import { listenToRunning } from "./running.js";
import { drawStart, listenAtStart } from "./start.js";

/** @param {string} id */
function show(id) {
  for (const screen of document.querySelectorAll("body > .screen"))
    screen.toggleAttribute("hidden", screen.id !== id);
  for (const part of ["tabs", "tools", "home"]) byId(part).hidden = id === "start";
}

/** @type {(title: string, text: string, label: string, tab: string) => void} */
function showBlank(title, text, label, tab) {
  show("blank");
  fill(
    "blank",
    make("h2", {}, title),
    make("p", { className: "quiet" }, text),
    button(label, () => go(tab), "primary"),
  );
}

/** @param {string} tab */
function drawHeader(tab) {
  document.title = byId("title").textContent = day.name;
  for (const link of byId("tabs").querySelectorAll("a")) {
    link.href = `#/${day.id}/${link.dataset.tab}`;
    link.ariaCurrent = link.dataset.tab === tab ? "step" : null;
  }
  for (const [id, label] of /** @type {const} */ ([
    ["undo", day.undo],
    ["redo", day.redo],
  ])) {
    Object.assign(control(id), {
      disabled: label === null,
      title: label ? `${byId(id).textContent} ${label}` : "",
    });
  }
  byId("export").setAttribute("href", fileAddress("export"));
}

/** @param {string} tab */
async function drawTab(tab) {
  const { phase } = day;
  if (tab === "orders") return show("orders") ?? drawOrders();
  if (phase === "planning" && tab !== "plan") {
    return showBlank(
      "No plan is out yet",
      "Choose a plan and hand it out. The drivers' sheets and the running day start from it.",
      "Go to the routes",
      "plan",
    );
  }
  if (tab === "hand-out" && phase === "revising") {
    return showBlank(
      "A change is waiting",
      "Accept it or discard it, so that the drivers get the right sheets.",
      "Go to the change",
      "run",
    );
  }
  if (tab === "hand-out") return show("hand-out") ?? drawHandOut();
  if (tab === "run" && phase === "closed") return show("closing") ?? drawClosing();
  show("plan");
  return drawPlanning(tab === "run");
}

async function route() {
  const [, id, asked] = location.hash.split("/");
  scrollTo(0, 0);
  if (!Number(id)) {
    closeDay();
    document.title = byId("title").textContent = "The desk";
    byId("about").textContent = "";
    show("start");
    return waitingFor(drawStart());
  }
  await openDay(Number(id), async () => {
    const tab =
      asked ??
      (day.phase !== "planning"
        ? "run"
        : day.front || day.undo?.startsWith("planning")
          ? "plan"
          : "orders");
    drawHeader(tab);
    await drawTab(tab).catch((error) => {
      if (!(error instanceof Refusal) || error.status === 0) throw error;
      showBlank("This cannot be shown yet", error.message, "Look at the orders", "orders");
    });
  });
}

/** @param {"undo" | "redo"} way */
async function step(way) {
  const label = day[way];
  if (label && (await act(way))) tell(`${way === "undo" ? "Undone" : "Done again"}: ${label}.`);
}

listenAtStart();
listenToPlanning();
listenToPictures();
listenToRunning();
byId("undo").onclick = () => step("undo");
byId("redo").onclick = () => step("redo");
addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof HTMLInputElement && event.target.type !== "checkbox";
  const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (
    !way ||
    isTyping ||
    !(event.ctrlKey || event.metaKey) ||
    byId("tools").hidden ||
    document.querySelector("dialog[open]")
  )
    return;
  event.preventDefault();
  step(way === "undo" ? "undo" : "redo");
});
const reroute = () =>
  route().catch((error) => {
    complain(error);
    if (error.status === 404) location.replace("#/");
  });
byId("reload").onclick = reroute;
addEventListener("hashchange", reroute);
reroute();
