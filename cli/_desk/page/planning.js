// @ts-check
// The screen with the plan: searching, choosing and handing out, and later the running day.

/** @import { Shown } from "./types.js" */
import { count } from "../../../spdp/_report/dom.js";
import { drawFigures } from "../../../spdp/_report/figures.js";
import { rate } from "../../../spdp/_report/margin.js";
import { ask, complain, tell } from "./api.js";
import { drawBoard } from "./board.js";
import { act, change, day, go } from "./day.js";
import { dragged } from "./moving.js";
import { byId, control, fill, make, quiet } from "./parts.js";
import { drawPictures } from "./pictures.js";
import { drawRunning, now } from "./running.js";
import { loadShown } from "./shown.js";

/** @type {Shown | null} */
let drawn = null;
let drawnFor = "";

// A tab that is hidden has no frames.
const painted = () =>
  new Promise((done) => {
    requestAnimationFrame(() => setTimeout(done));
    setTimeout(done, 100);
  });

/** @param {Shown | null} shown */
function drawSearch(shown) {
  const { fraction, isWarming, failure } = day.search ?? {};
  const isSearching = day.search !== null && !failure;
  byId("search").hidden = isSearching;
  byId("search").className = shown ? "" : "primary";
  byId("stop").hidden = byId("progress").hidden = !isSearching;
  if (fraction) byId("progress").setAttribute("value", `${fraction}`);
  else byId("progress").removeAttribute("value");
  const found = shown?.points.length ? count(shown.points.length, "plan") : "";
  const waiting = isWarming
    ? "Getting ready. The very first time, this takes about a minute."
    : "Searching";
  byId("status").className = failure ? "wrong" : "quiet";
  byId("status").textContent = failure
    ? `The search failed: ${JSON.parse(failure).error}`
    : isSearching
      ? [waiting, found && `${found} so far`].filter(Boolean).join(" · ")
      : found && `${found} found`;
  byId("no-plan").hidden = shown !== null;
  fill(
    "no-plan",
    make("h2", {}, isSearching ? "Looking for the first plans …" : "There is no plan yet"),
    quiet(
      isSearching
        ? "They show here as soon as there are any, and get better while the search goes on."
        : "Plan finds the cheapest routes for every profit that the day can earn. You then choose among them.",
    ),
  );
}

/** @param {boolean} isRunTab */
export async function drawPlanning(isRunTab) {
  const isOpen = day.phase === "planning" || day.phase === "revising";
  byId("planning").hidden = byId("choices").hidden = !isOpen;
  byId("log").hidden = isOpen;
  byId("discard").hidden = day.phase !== "revising";
  byId("accept").textContent = day.phase === "revising" ? "Accept" : "Hand out";
  if (document.activeElement !== byId("rate")) control("rate").value = `${day.rate ?? ""}`;
  if (dragged) return void setTimeout(() => drawPlanning(isRunTab), 200);
  const shown = await loadShown();
  byId("shown").hidden = control("accept").disabled = shown === null;
  byId("shown").classList.toggle("running", !isOpen);
  drawSearch(shown);
  drawRunning(shown);
  byId("rate-field").hidden = !shown || shown.plan.data.objective === "cost";
  if (!shown) return;
  byId("rate-name").textContent = `Cost per ${shown.plan.data.distanceUnit ?? "unit of distance"}`;
  const situation = `${isRunTab} ${day.search !== null}`;
  if (shown === drawn && situation === drawnFor) return;
  [drawn, drawnFor] = [shown, situation];
  const { broken } = shown.plan;
  byId("broken").hidden = broken.length === 0;
  byId("broken").textContent =
    `This plan leaves out what was ${day.phase === "planning" ? "required" : "promised"}: ${broken.join(", ")}.`;
  drawFigures(shown.point, shown.routes);
  drawBoard(isOpen);
  await painted(); // so that the stops need not wait for the map
  drawPictures(isOpen);
}

export function listenToPlanning() {
  const routes = () => ({ routes: byId("shown").hidden ? null : drawn?.plan.routes });
  byId("search").onclick = () => act("plan", routes, true);
  byId("stop").onclick = () => change(() => ask("DELETE", `days/${day.id}/search`)).catch(complain);
  byId("rate").onchange = () =>
    control("rate").reportValidity() && act("set_rate", { rate: rate() });
  byId("discard").onclick = () => act("discard");
  byId("stay-put").onchange = () =>
    act("revise", { now: day.now ?? now(), stays_put: control("stay-put").checked }, true);
  byId("accept").onclick = async () => {
    const wasOut = day.phase === "revising";
    if (!(await act("hand_out", routes))) return;
    const names = drawn?.plan.newSheets ?? [];
    if (wasOut)
      tell(
        names.length
          ? `Accepted. New sheets are needed for ${names.join(", ")}.`
          : "Accepted. Nothing changes for any driver.",
      );
    if (!wasOut || names.length) go("hand-out");
  };
}
