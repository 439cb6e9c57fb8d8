// @ts-check
// The desk's small elements. Like the report's, they take users' text as text.

import * as dom from "../../../spdp/_report/dom.js";

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export const make = (tag, properties, ...children) =>
  dom.element(tag, properties, ...children.filter(Boolean));

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (dom.byId(id));

/** @type {(id: string) => HTMLInputElement} */
export const control = (id) => /** @type {HTMLInputElement} */ (dom.byId(id));

/** @type {(id: string, ...children: Child[]) => void} */
export const fill = (id, ...children) =>
  byId(id).replaceChildren(...make("div", {}, ...children).childNodes);

/** @type {(text: string, onclick: () => unknown, className?: string) => HTMLButtonElement} */
export const button = (text, onclick, className = "") =>
  make("button", { type: "button", className, onclick: () => void onclick() }, text);

/** @type {(...children: Child[]) => HTMLElement} */
export const row = (...children) => make("div", { className: "row" }, ...children);

/** @type {(text: string) => HTMLElement} */
export const quiet = (text) => make("span", { className: "quiet" }, text);

/** @type {(text: string) => HTMLElement} */
export const tag = (text) => make("span", { className: "tag" }, text);

/** @type {(title: string, beside: Child, ...children: Child[]) => HTMLElement} */
export const card = (title, beside, ...children) =>
  make(
    "section",
    { className: "card" },
    make("div", { className: "heading" }, make("h2", {}, title), beside),
    ...children,
  );

/** @type {(items: Child[][]) => HTMLElement} */
export const list = (items) =>
  make("ul", { className: "list" }, ...items.map((parts) => make("li", {}, ...parts)));

/** @type {(label: string, input: HTMLElement, className?: string) => HTMLElement} */
export const field = (label, input, className = "") => make("label", { className }, label, input);

/** @type {(...children: Child[]) => HTMLElement} */
export const fields = (...children) => make("div", { className: "fields" }, ...children);

/** @type {(options: [value: string, label: string][], value?: string) => HTMLSelectElement} */
export function select(options, value) {
  const node = make(
    "select",
    {},
    ...options.map(([own, label]) => make("option", { value: own }, label)),
  );
  if (value !== undefined) node.value = value;
  return node;
}

/** @type {(names: string[]) => HTMLSelectElement} */
export const selectOf = (names) => select(names.map((name) => [name, name]));

/** @type {(text: string) => string} What stands before a colon may be a name, which is left as it is. */
export const sentence = (text) =>
  /^[^"]*: /.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
