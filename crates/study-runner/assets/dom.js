// Small helpers for the page.

/**
 * The element with this id, which must be of this kind.
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${kind.name} #${id}`);
}

/** @param {string} id */
export const element = (id) => find(id, HTMLElement);
/** @param {string} id */
export const input = (id) => find(id, HTMLInputElement);
/** @param {string} id */
export const select = (id) => find(id, HTMLSelectElement);

/**
 * A new element. Children that are strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 */
export function make(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/**
 * A message from the engine, which has code between backticks.
 * @param {string} text
 */
export const prose = (text) =>
  text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? make("code", {}, part) : part));

/** @param {import("./api.js").Problem} problem */
export function explain({ message, fix }) {
  return [...prose(message), ...(fix ? [make("span", { className: "fix" }, ...prose(fix))] : [])];
}

/**
 * Makes `task` run one at a time, and once more if it was asked for meanwhile. So a slider that is dragged has
 * one request under way, and the last answer is for where it stopped.
 * @param {() => Promise<void>} task
 * @returns {() => Promise<void>} settles when the task has caught up
 */
export function coalesced(task) {
  /** @type {Promise<void> | null} */
  let running = null;
  let wanted = false;
  const catchUp = async () => {
    try {
      while (wanted) {
        wanted = false;
        await task();
      }
    } finally {
      running = null;
    }
  };
  return () => {
    wanted = true;
    return (running ??= catchUp());
  };
}

/** A request that got no answer is made again after so long. */
export const RETRY_MILLISECONDS = 1000;

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * A number to so many significant digits, with a true minus sign.
 * @param {number} value
 */
export const rounded = (value, digits = 3) => String(Number(value.toPrecision(digits))).replace("-", "−");

/**
 * Tells `edited` of each change to a field of `form`: of text as it is typed, and of a list once it is chosen from.
 * @param {HTMLElement} form
 * @param {(field: Element) => void} edited
 */
export function onEdit(form, edited) {
  for (const type of ["input", "change"]) {
    form.addEventListener(type, ({ target }) => {
      const own = target instanceof HTMLSelectElement ? "change" : "input";
      if (type === own && target instanceof Element) edited(target);
    });
  }
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 100) return `${Math.max(seconds, 0.1).toFixed(seconds < 10 ? 1 : 0)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${(seconds / 3600).toFixed(1)} h` : `${Math.round(seconds / 86_400)} days`;
}

/**
 * Has the browser save `contents` as a file.
 * @param {Blob} contents
 * @param {string} name
 */
export function saveAs(contents, name) {
  const href = URL.createObjectURL(contents);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
