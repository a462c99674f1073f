// Shows mistakes, warnings and notes under the fields of a form, each with the characters that it is about.

import { explain, make } from "./dom.js";

/**
 * @import { Problem } from "./api.js"
 *
 * @typedef {"problem" | "warning" | "note"} Weight only a problem keeps a scenario from running
 * @typedef {Problem & { weight: Weight, field?: Element, range?: [number, number] | null }} Remark
 */

/** So many characters are shown on either side of a mistake. */
const CONTEXT = 16;

/** @type {WeakMap<Element, [number, number]>} The characters at fault in each field that has a mistake. */
const faults = new WeakMap();

/**
 * @param {string} text
 * @param {[number, number]} range
 */
function excerpt(text, [start, end]) {
  const before = (start > CONTEXT ? "…" : "") + text.slice(Math.max(0, start - CONTEXT), start);
  const after = text.slice(end, end + CONTEXT) + (end + CONTEXT < text.length ? "…" : "");
  // What is missing, such as a bracket, is shown as a gap.
  return make(
    "code",
    { className: "excerpt" },
    before,
    make("mark", {}, text.slice(start, end) || " "),
    after,
  );
}

/**
 * @param {Element} field
 * @param {Remark} remark
 */
function showAt(field, remark) {
  const home = field.closest(".field");
  const text = make("p", { className: `remark ${remark.weight}` }, ...explain(remark));

  const isTyped = field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement;
  const { range } = remark;
  if (isTyped && field.value && range && remark.weight !== "note") text.prepend(excerpt(field.value, range));

  if (remark.weight === "problem") {
    if (field.hasAttribute("aria-invalid")) return;
    field.setAttribute("aria-invalid", "true");
    field.closest("details")?.setAttribute("open", "");
    if (range) faults.set(field, range);
  }

  // Several boxes of one table may have the same fault.
  const twin = [...(home?.querySelectorAll(".remark") ?? [])].find(
    (old) => old.textContent === text.textContent,
  );
  if (!field.hasAttribute("aria-describedby")) {
    text.id = `${field.id}-${remark.weight}`;
    field.setAttribute("aria-describedby", (twin ?? text).id);
  }
  if (!twin) home?.append(text);
}

/**
 * Puts each remark under its field in `form`, in place of those that were there.
 * @param {HTMLElement} form
 * @param {Remark[]} remarks
 * @returns {Remark[]} those that belong to no field
 */
export function markFields(form, remarks) {
  form.querySelectorAll(".remark").forEach((old) => old.remove());
  for (const old of form.querySelectorAll("[aria-describedby]")) {
    old.removeAttribute("aria-invalid");
    old.removeAttribute("aria-describedby");
    faults.delete(old);
  }

  const unplaced = [];
  for (const remark of remarks) {
    if (remark.field) showAt(remark.field, remark);
    else unplaced.push({ ...remark, place: null });
  }
  return unplaced;
}

/**
 * Moves to the first mistake in `form`, and selects its characters.
 * @param {HTMLElement} form
 */
export function focusMistake(form) {
  const field = form.querySelector("[aria-invalid]");
  if (!(field instanceof HTMLElement)) return;
  field.focus();

  const range = faults.get(field);
  if (range && (field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement)) {
    field.setSelectionRange(...range);
  }
}
