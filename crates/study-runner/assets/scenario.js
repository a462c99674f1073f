// Writes a form as TOML, and takes each mistake back to the field that it came from.

import { explain, make } from "./dom.js";

/** @import { Family, Problem } from "./api.js" */

/**
 * One of the ways to make a scenario.
 * @typedef {object} Panel
 * @property {() => Promise<Scenario>} write
 * @property {(problems: Problem[], scenario: Scenario) => Problem[]} mark shows problems in place, and gives
 *   those that are to be listed
 */

/** @param {string} text */
export const quoted = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");

/**
 * A number as it is. Anything else is quoted, and the engine takes it as a formula or says what is wrong.
 * @param {string} text
 */
export const numeric = (text) =>
  /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(text.trim()) ? text.trim() : quoted(text.trim());

/**
 * A name as a formula must have it.
 * @param {string} name
 */
export const identifier = (name) => (/^\p{L}[\p{L}\d_]*$/u.test(name) ? name : `\`${name}\``);

/** @param {Record<string, string>} keys those that are empty are left out */
export function inlineTable(keys) {
  const given = Object.entries(keys).filter(([, value]) => value);
  return `{ ${given.map(([key, value]) => `${key} = ${quoted(value)}`).join(", ")} }`;
}

/**
 * The options of a list of distributions.
 * @param {Family[]} families
 */
export function familyOptions(families) {
  const sorted = families.toSorted((a, b) => a.name.localeCompare(b.name));
  /** @param {Family} family */
  const option = ({ name, parameters }) =>
    new Option(`${name}(${parameters.map((p) => p.name).join(", ")})`, name);
  return [
    make("optgroup", { label: "Continuous" }, ...sorted.filter((family) => !family.discrete).map(option)),
    make("optgroup", { label: "Discrete" }, ...sorted.filter((family) => family.discrete).map(option)),
  ];
}

export class Scenario {
  /** @type {{ text: string, field?: Element }[]} */
  #lines = [];
  /** Whether the results should rank the methods by AIC. */
  ranks = false;
  /** What the user must do before there is a scenario, if anything. */
  lacks = "";
  /** @type {Problem[]} Mistakes that are known without a check. */
  problems = [];

  /** @param {string} text */
  static of(text) {
    const scenario = new Scenario();
    scenario.#lines.push({ text: text.replace(/\n$/, "") });
    return scenario;
  }

  get text() {
    return this.#lines.map((line) => `${line.text}\n`).join("");
  }

  /**
   * @param {string} name
   * @param {Element} [field]
   */
  section(name, field) {
    if (this.#lines.length > 0) this.#lines.push({ text: "" });
    this.#lines.push({ text: `[${name}]`, field });
  }

  /**
   * @param {string} key
   * @param {string} value in TOML, on one line
   * @param {Element} [field] where it was typed
   */
  set(key, value, field) {
    this.#lines.push({ text: `${/^[\w-]+$/.test(key) ? key : quoted(key)} = ${value}`, field });
  }

  /**
   * Puts each problem under its field in `form`, in place of those that were there.
   * @param {HTMLElement} form
   * @param {Problem[]} problems
   * @returns {Problem[]} those that belong to no field
   */
  mark(form, problems) {
    form.querySelectorAll(".problem").forEach((old) => old.remove());
    for (const old of form.querySelectorAll("[aria-invalid]")) {
      old.removeAttribute("aria-invalid");
      old.removeAttribute("aria-describedby");
    }
    const unplaced = [];
    for (const problem of problems) {
      const field = problem.place && this.#lines[problem.place.line - 1]?.field;
      if (!field) {
        unplaced.push({ ...problem, place: null });
      } else if (!field.hasAttribute("aria-invalid")) {
        const id = `${field.id}-problem`;
        field.setAttribute("aria-invalid", "true");
        field.setAttribute("aria-describedby", id);
        field.closest(".field")?.append(make("p", { id, className: "problem" }, ...explain(problem)));
        field.closest("details")?.setAttribute("open", "");
      }
    }
    return unplaced;
  }
}
