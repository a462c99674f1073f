// The scenario as text. A plain, transparent text area lies over a coloured copy, so editing, undoing and screen
// readers work as they always do.

import { element, find, input, make, select } from "./dom.js";
import { Scenario } from "./scenario.js";

/** @import { Place, Problem, Study } from "./api.js" */

const TOKENS =
  /(?<section>^\s*\[[^\]",]*\](?=\s*(#|$)))|(?<string>"(\\.|[^"\\])*"?|'[^']*'?)|(?<comment>#.*)/g;

/** Where the text waits out a reload of the page. */
const STORED = "scenario";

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
  #changed;

  /**
   * @param {Study[]} studies
   * @param {() => void} changed
   */
  constructor(studies, changed) {
    const [shipped, picker] = [select("shipped"), input("scenario-file")];
    this.#changed = changed;
    this.#source.value =
      sessionStorage.getItem(STORED) ?? studies.find(({ name }) => name === "starter")?.text ?? "";
    list(element("backdrop"), this.#source.value);
    this.#source.addEventListener("input", () => this.#edited());
    shipped.append(...studies.map(({ name, title }) => new Option(title ? `${name}: ${title}` : name, name)));
    shipped.addEventListener("change", () => {
      const study = studies.find(({ name }) => name === shipped.value);
      if (study) this.open(study.text, study.name);
    });
    picker.addEventListener("change", async () => {
      const file = picker.files?.[0];
      if (file) this.open(await file.text());
      picker.value = "";
    });
  }

  /**
   * @param {string} text
   * @param {string} shipped its name, if it is a shipped study
   */
  open(text, shipped = "") {
    select("shipped").value = shipped;
    this.#source.value = text;
    this.#edited();
  }

  /** @param {Place} place */
  reveal({ start, end, line }) {
    this.#source.focus({ preventScroll: true });
    this.#source.setSelectionRange(start, end);
    element("backdrop").children[line - 1]?.scrollIntoView({ block: "center" });
  }

  async write() {
    return Scenario.of(this.#source.value);
  }

  /** @param {Problem[]} problems */
  mark(problems) {
    list(element("backdrop"), this.#source.value, problems);
    this.#source.ariaInvalid = problems.length > 0 ? "true" : null;
    return problems;
  }

  #edited() {
    list(element("backdrop"), this.#source.value);
    this.#changed();
    sessionStorage.setItem(STORED, this.#source.value);
  }
}
