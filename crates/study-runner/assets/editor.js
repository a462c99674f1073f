// The scenario as text. A plain, transparent text area lies over a coloured copy, so editing, undoing and screen
// readers work as they always do.

import * as api from "./api.js";
import { data } from "./data.js";
import { element, find, input, make, select } from "./dom.js";
import { recall, remember } from "./memory.js";
import { Scenario } from "./scenario.js";

/**
 * @import { Place, Problem, Study } from "./api.js"
 * @import { Remark } from "./marks.js"
 *
 * @typedef {{ text: string, shipped: string }} Sheet A text, and the shipped data file that came with it, if any.
 */

const TOKENS =
  /(?<section>^\s*\[[^\]",]*\](?=\s*(#|$)))|(?<string>"(\\.|[^"\\])*"?|'[^']*'?)|(?<comment>#.*)/g;

/** So many texts that were replaced can be brought back. */
const EARLIER_TEXTS = 20;

/**
 * One line, coloured, with the parts in `faults` underlined.
 * @param {string} text
 * @param {{ start: number, end: number }[]} faults counted from the start of the line
 */
function line(text, faults) {
  const tokens = [...text.matchAll(TOKENS)].map(({ index, 0: token, groups = {} }) => {
    return {
      start: index,
      end: index + token.length,
      kind: Object.keys(groups).find((name) => groups[name]),
    };
  });
  const parts = [...tokens, ...faults.map((fault) => ({ ...fault, kind: "fault" }))];
  const ends = parts.flatMap(({ start, end }) => [start, end]).filter((at) => at > 0 && at < text.length);
  const edges = [...new Set([0, ...ends, text.length])].sort((a, b) => a - b);
  const pieces = edges.slice(1).map((end, i) => {
    const kinds = parts.filter((part) => part.start <= edges[i] && end <= part.end).map((part) => part.kind);
    return make("span", { className: kinds.join(" ") }, text.slice(edges[i], end));
  });
  return make("div", { className: faults.length > 0 ? "faulty" : "" }, ...pieces);
}

/**
 * Fills `listing` with the numbered lines of a scenario.
 * @param {HTMLElement} listing
 * @param {string} text
 * @param {Problem[]} problems
 */
export function list(listing, text, problems = []) {
  const places = problems.flatMap(({ place }) => place ?? []);
  const lines = document.createDocumentFragment();
  let offset = 0;
  text.split("\n").forEach((content, index) => {
    const own = places.filter((place) => place.line === index + 1);
    // A mistake with no width, such as a missing bracket, marks the character before it.
    const faults = own.map(({ start, end }) => ({
      start: Math.min(start, end - 1) - offset,
      end: end - offset,
    }));
    lines.append(line(content, faults));
    offset += content.length + 1;
  });
  listing.replaceChildren(lines);
}

export class Editor {
  #source = find("source", HTMLTextAreaElement);
  #studies;
  #changed;
  #shipped;
  /** The user's texts that were replaced, the latest last. */
  #earlier = recall("earlier", /** @type {Sheet[]} */ ([]));
  /** @type {Remark[]} What there is to say of the file that was last opened, until the text is edited. */
  #opening = [];

  /**
   * @param {Study[]} studies
   * @param {() => void} changed
   */
  constructor(studies, changed) {
    this.#studies = studies;
    this.#changed = changed;

    const starter = studies.find(({ name }) => name === "starter")?.text ?? "";
    const sheet = recall("sheet", { text: starter, shipped: "" });
    this.#source.value = sheet.text;
    this.#shipped = sheet.shipped;
    this.#source.addEventListener("input", () => this.#edited());

    const menu = select("shipped");
    menu.append(...studies.map(({ name, title }) => new Option(title ? `${name}: ${title}` : name, name)));
    menu.addEventListener("change", () => {
      const study = studies.find(({ name }) => name === menu.value);
      if (study) this.open({ text: study.text, shipped: study.data ?? "" });
    });

    const picker = input("scenario-file");
    picker.addEventListener("change", async () => {
      const file = picker.files?.[0];
      if (file) await this.#openFile(file);
      picker.value = "";
    });

    element("bring-back").addEventListener("click", () => this.#bringBack());
    this.#draw();
  }

  /**
   * Replaces the text, which can then be brought back.
   * @param {Sheet} sheet
   */
  open(sheet) {
    this.#earlier = [...this.#earlier, ...this.#worthKeeping(sheet)].slice(-EARLIER_TEXTS);
    this.#show(sheet);
  }

  /** @param {Place} place */
  reveal({ start, end, line }) {
    this.#source.focus({ preventScroll: true });
    this.#source.setSelectionRange(start, end);
    element("backdrop").children[line - 1]?.scrollIntoView({ block: "center" });
  }

  /** @param {Place} place */
  describe({ start, line }) {
    const column = start - (this.#source.value.slice(0, start).lastIndexOf("\n") + 1) + 1;
    return `Line ${line}, column ${column}`;
  }

  async write() {
    const scenario = Scenario.of(this.#source.value);
    scenario.shipped = this.#shipped;
    scenario.remarks.push(...this.#opening);
    if (!scenario.text) scenario.lacks = "Type a scenario, or start from a shipped study.";

    if (data.id && data.name === this.#shipped) {
      const message = `${data.name} here is your file under “Fit data”, and not the shipped one of that name.`;
      scenario.remark("warning", { message });
    }
    return scenario;
  }

  /** @param {Remark[]} remarks */
  mark(remarks) {
    const problems = remarks.filter(({ weight }) => weight === "problem");
    list(element("backdrop"), this.#source.value, problems);
    this.#source.ariaInvalid = problems.length > 0 ? "true" : null;
    return remarks;
  }

  /** @param {File} file */
  async #openFile(file) {
    const answer = await api.text(file);
    if (answer.ok) this.open({ text: answer.value.text, shipped: "" });

    if (!answer.ok) {
      this.#opening = [
        { weight: "warning", message: `${file.name} was not opened: ${answer.problems[0].message}` },
      ];
    } else if (answer.value.presumed) {
      const message = `${file.name} is not UTF-8 and was read as Windows-1252; if letters look wrong, save it as UTF-8.`;
      this.#opening = [{ weight: "note", message }];
    }
    this.#changed();
  }

  /** The present text goes to the far end, so that each press shows an older one and none is lost. */
  #bringBack() {
    const sheet = this.#earlier.pop();
    if (!sheet) return;
    this.#earlier.unshift(...this.#worthKeeping(sheet));
    this.#show(sheet);
    if (this.#earlier.length === 0) this.#source.focus({ preventScroll: true });
  }

  /**
   * The present sheet, unless nothing would be lost if `next` took its place.
   * @param {Sheet} next
   * @returns {Sheet[]}
   */
  #worthKeeping(next) {
    const text = this.#source.value;
    const isElsewhere = [next, ...this.#earlier, ...this.#studies].some((other) => other.text === text);
    return text.trim() && !isElsewhere ? [{ text, shipped: this.#shipped }] : [];
  }

  /** @param {Sheet} sheet */
  #show({ text, shipped }) {
    this.#source.value = text;
    this.#shipped = shipped;
    remember("earlier", this.#earlier);
    this.#edited();
  }

  #edited() {
    this.#opening = [];
    remember("sheet", { text: this.#source.value, shipped: this.#shipped });
    this.#draw();
    this.#changed();
  }

  #draw() {
    const text = this.#source.value;
    list(element("backdrop"), text);
    select("shipped").value = this.#studies.find((study) => study.text === text)?.name ?? "";

    const count = this.#earlier.length;
    element("bring-back").hidden = count === 0;
    element("bring-back").textContent =
      `Bring back the earlier text${count > 1 ? ` (${count} are kept)` : ""}`;
  }
}
