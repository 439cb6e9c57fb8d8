// @ts-check
// A question on top of the page. It stays open with the cause if the desk refuses the answer.

import { Refusal } from "./api.js";
import { button, byId, make } from "./parts.js";

/** @typedef {[label: string, work: () => Promise<unknown>]} Choice */

/**
 * The last of the `choices` is the one that Enter takes.
 * @param {string} title @param {import("./parts.js").Child[]} content @param {Choice[]} choices
 */
export function showDialog(title, content, choices) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
  const cause = make("p", { className: "wrong", role: "alert" });

  /** @param {Choice} choice */
  async function take([, work]) {
    footer.inert = true;
    try {
      await work();
      if (form.isConnected) dialog.close();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      cause.textContent = error.message;
    } finally {
      footer.inert = false;
    }
  }

  const last = choices.at(-1);
  const footer = make(
    "footer",
    { className: "row" },
    button(last ? "Cancel" : "Close", () => dialog.close()),
    ...choices.slice(0, -1).map((choice) => button(choice[0], () => take(choice))),
    last && make("button", { className: "primary" }, last[0]),
  );
  const form = make("form", {}, make("h2", {}, title), ...content, cause, footer);
  form.onsubmit = (event) => {
    event.preventDefault();
    if (last && !footer.inert) take(last);
  };
  dialog.ariaLabel = title;
  dialog.replaceChildren(form);
  if (!dialog.open) dialog.showModal();
}
