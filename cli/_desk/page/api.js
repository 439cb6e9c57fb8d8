// @ts-check
// Asking the desk, and telling what came of it.

import { button, byId, fill, make, sentence } from "./parts.js";

export class Refusal extends Error {
  /** @param {string} cause @param {number} status */
  constructor(cause, status) {
    super(cause.split("\n").map(sentence).join("\n"));
    this.status = status;
  }
}

/**
 * A file is sent as it is, and anything else as JSON.
 * @param {string} method @param {string} path @param {unknown} [content]
 * @returns {Promise<any>}
 */
export async function ask(method, path, content) {
  const body = content instanceof Blob || content === undefined ? content : JSON.stringify(content);
  const response = await fetch(`/api/${path}`, { method, body }).catch(() => null);
  byId("offline").hidden = response !== null;
  if (!response) throw new Refusal("the desk does not answer, so this is not confirmed", 0);
  const answer = await response.json().catch(() => ({ error: "the desk has failed" }));
  const isLarge = response.status === 413 && content instanceof File;
  if (!response.ok)
    throw new Refusal(
      isLarge ? answer.error.replace("the request", `${content.name}: it`) : answer.error,
      response.status,
    );
  return answer;
}

let fading = 0;

/** @param {string} text */
export function tell(text) {
  clearTimeout(fading);
  fill("toast", text && make("p", {}, text));
  fading = setTimeout(() => fill("toast"), 6000);
}

/** @param {unknown} error It stays until it is dismissed, or the next thing is told. */
export function complain(error) {
  if (!(error instanceof Refusal)) throw error;
  clearTimeout(fading);
  const text = make("span", { role: "alert" }, error.message);
  fill(
    "toast",
    make(
      "p",
      { className: "failure" },
      text,
      button("OK", () => fill("toast"), "link"),
    ),
  );
}

let waits = 0;

/** @type {<T>(work: Promise<T>) => Promise<T>} */
export function waitingFor(work) {
  document.body.classList.toggle("waiting", ++waits > 0);
  return work.finally(() => document.body.classList.toggle("waiting", --waits > 0));
}
