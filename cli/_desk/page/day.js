// @ts-check
// The day that is open. Changes and drawings wait for each other, so each sees the one before.

/** @import { Day } from "./types.js" */
import { ask, complain, Refusal, tell, waitingFor } from "./api.js";
import { byId } from "./parts.js";

const WHILE_SEARCHING = 250; // milliseconds between two looks at the day
const WHILE_IDLE = 2500;

/** @type {Day} */
export let day;
let isOpen = false;
let draw = async () => {};
let queue = Promise.resolve();
let timer = 0;
/** @type {Map<string, { key: string, view: any }>} */
const views = new Map();

/** @type {<T>(work: () => Promise<T>) => Promise<T>} */
function inTurn(work) {
  const result = queue.then(work);
  queue = result.then(
    () => {},
    () => {},
  );
  return result;
}

/** @param {number} id */
async function load(id) {
  day = await ask("GET", `days/${id}`);
  byId("outdated").hidden = true;
  watch();
  await draw();
}

/** @type {(id: number, drawing: () => Promise<void>) => Promise<void>} */
export const openDay = (id, drawing) =>
  waitingFor(
    inTurn(() => {
      [isOpen, draw] = [true, drawing];
      return load(id);
    }),
  );

export function closeDay() {
  isOpen = false;
  byId("outdated").hidden = true;
}

// Another tab's change is only announced: drawing it could wipe a form that is being filled in.
function watch() {
  clearTimeout(timer);
  const look = async () => {
    if (!isOpen) return;
    /** @type {Day} */
    const now = await ask("GET", `days/${day.id}`);
    byId("outdated").hidden = now.version === day.version;
    if (now.version !== day.version || JSON.stringify(now) === JSON.stringify(day)) return;
    day = now;
    await draw();
  };
  const isSearching = day.search && !day.search.failure;
  timer = setTimeout(
    () =>
      inTurn(look)
        .catch((error) => error instanceof Refusal || reportError(error))
        .finally(() => isOpen && watch()),
    isSearching ? WHILE_SEARCHING : WHILE_IDLE,
  );
}

/**
 * The same object for as long as it holds.
 * @param {"sheet" | "plan" | "front" | "closing"} name
 */
export async function view(name) {
  const key = `${day.id} ${name === "front" ? "" : day.version} ${name === "sheet" ? "" : day.front}`;
  if (views.get(name)?.key !== key) {
    views.set(name, { key, view: await ask("GET", `days/${day.id}/views/${name}`) });
  }
  return views.get(name)?.view;
}

/**
 * Sends a change, and draws the day as it then is. It throws what the desk refuses.
 * @param {() => Promise<string | null | void>} send It may give what to tell.
 */
export const change = (send) =>
  waitingFor(
    inTurn(async () => {
      try {
        tell((await send()) ?? "");
      } catch (error) {
        if (error instanceof Refusal && error.status === 409) byId("outdated").hidden = false;
        throw error;
      }
      await load(day.id);
    }),
  );

/** @typedef {object | (() => object)} Given A function is asked once it is this change's turn. */

/** @type {(action: string, given?: Given, searches?: boolean, told?: (answer: any) => string) => Promise<void>} */
export const attempt = (action, given = {}, searches = false, told = () => "") =>
  change(async () => {
    const content = {
      version: day.version,
      action,
      arguments: given instanceof Function ? given() : given,
    };
    const answer = await ask("POST", `days/${day.id}/act`, content);
    if (searches) await ask("POST", `days/${day.id}/search`);
    return told(answer);
  });

/** @type {(action: string, given?: Given, searches?: boolean) => Promise<boolean>} */
export const act = (action, given, searches) =>
  attempt(action, given, searches).then(
    () => true,
    (error) => complain(error) ?? false,
  );

/** @param {string} tab */
export const go = (tab) => location.assign(`#/${day.id}/${tab}`);

/** @type {(kind: string, vehicle?: string) => string} */
export const fileAddress = (kind, vehicle = "") =>
  `/api/days/${day.id}/files/${kind}?${new URLSearchParams({ vehicle })}`;
