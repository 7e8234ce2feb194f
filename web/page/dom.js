// Finding and making elements. Text only ever goes in as text.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(selector, kind) {
  const found = document.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @param {string} id */
export const part = (id) => find(`#${id}`, HTMLElement);

/** @param {string} id */
export const button = (id) => find(`#${id}`, HTMLButtonElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Gives an element its key, and shows that on a button.
 * @param {HTMLElement} element
 * @param {string} key
 */
export function bindKey(element, key) {
  element.dataset.key = key;
  element.setAttribute("aria-keyshortcuts", key);
  if (element instanceof HTMLButtonElement)
    element.append(make("kbd", { ariaHidden: "true" }, key));
  return element;
}

/**
 * Changes a button's words, and keeps its key.
 * @param {HTMLButtonElement} element
 * @param {string} text
 */
export function relabel(element, text) {
  element.firstChild?.replaceWith(text);
}

/** @param {string} id */
export const isPressed = (id) => button(id).ariaPressed === "true";

/**
 * Makes a button one that stays pressed.
 * @param {string} id
 * @param {(isOn: boolean) => unknown} changed
 */
export function toggles(id, changed) {
  button(id).onclick = () => {
    button(id).ariaPressed = String(!isPressed(id));
    changed(isPressed(id));
  };
}

/** @param {File} file */
export function download(file) {
  const href = URL.createObjectURL(file);
  make("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** How long a message that is no fault stays, in milliseconds. */
const MESSAGE_TIME = 6000;
let messageTimer = 0;

/**
 * @param {string} text
 * @param {boolean} [isFault]
 */
export function say(text, isFault = false) {
  const message = part("message");
  message.textContent = text;
  message.classList.toggle("fault", isFault);
  clearTimeout(messageTimer);
  if (!isFault) messageTimer = window.setTimeout(() => message.replaceChildren(), MESSAGE_TIME);
}

/** @param {unknown} fault */
export function complain(fault) {
  say(fault instanceof Error ? fault.message : String(fault), true);
}

/**
 * Waits so many milliseconds, and again for as long as the user waits for a score.
 * @param {number} pause
 */
export async function lull(pause) {
  do await new Promise((resolve) => setTimeout(resolve, pause));
  while (document.querySelector('[aria-busy="true"]'));
}
