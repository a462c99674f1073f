// Writes a form as TOML, and knows the field that each part of it came from.

import { make } from "./dom.js";

/**
 * @import { Family, Place, Problem } from "./api.js"
 * @import { Remark, Weight } from "./marks.js"
 */

/**
 * One of the ways to make a scenario.
 * @typedef {object} Panel
 * @property {() => Promise<Scenario>} write
 * @property {(remarks: Remark[]) => Remark[]} mark shows remarks in place, and gives those
 *   that are to be listed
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
  /** The name of the shipped data file that it may read, if any. */
  shipped = "";
  /** @type {Map<string, string>} What a form calls its methods, where that is not their keys. */
  methodNames = new Map();
  /** What the user must do before there is a scenario, if anything. */
  lacks = "";
  /** @type {Remark[]} What is known without a check. */
  remarks = [];

  /** @param {string} text */
  static of(text) {
    const scenario = new Scenario();
    if (text.trim()) scenario.#lines.push({ text: text.replace(/\n$/, "") });
    return scenario;
  }

  get text() {
    return this.#lines.map((line) => `${line.text}\n`).join("");
  }

  /** Whether the server has anything to check. */
  get isComplete() {
    return !this.lacks && this.remarks.every(({ weight }) => weight !== "problem");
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
   * @param {Weight} weight
   * @param {Problem} problem
   * @param {Element} [field]
   */
  remark(weight, { message, fix }, field) {
    this.remarks.push({ weight, message, fix, field });
  }

  /**
   * A problem of this text, tied to its field and its characters there.
   * @param {Problem} problem
   * @param {Weight} weight
   * @returns {Remark}
   */
  pinned(problem, weight = "problem") {
    const { place } = problem;
    const field = place ? this.#lines[place.line - 1]?.field : undefined;
    const isTyped = field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement;
    return { ...problem, weight, field, range: place && isTyped ? this.#rangeIn(field.value, place) : null };
  }

  /**
   * Where `place` lies in the text that was `typed`, if it is a part of one of the scenario's strings.
   * @param {string} typed
   * @param {Place} place
   * @returns {[number, number] | null}
   */
  #rangeIn(typed, { start, end }) {
    const { text } = this;
    const strings = [...text.matchAll(/"(\\.|[^"\\])*"/g)];
    const string = strings.find(({ index, 0: written }) => index < start && end < index + written.length);
    if (!string) return null;

    // An escape is longer in the scenario than in the field.
    const lengthTo = (/** @type {number} */ at) =>
      text.slice(string.index + 1, at).replace(/\\(u....|.)/g, "_").length;
    const offset = typed.replaceAll("\n", " ").indexOf(JSON.parse(string[0]));
    return offset < 0 ? null : [offset + lengthTo(start), offset + lengthTo(end)];
  }
}
