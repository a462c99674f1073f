// Follows a run, and shows its results as they come.

import * as api from "./api.js";
import { RETRY_MILLISECONDS, duration, element, explain, find, make, pause, saveAs } from "./dom.js";
import { recall, remember } from "./memory.js";

const POLL_MILLISECONDS = 150;

const STAGES = { running: "Running", done: "Done", cancelled: "Cancelled", failed: "Stopped" };
const CANCELLING = "Cancelling…";

/** @type {Record<string, string>} */
const FILES = {
  "report.html": "everything, in one page",
  "summary.csv": "every number, in full",
  "summary.md": "the tables, in Markdown",
  "summary.tex": "the tables, in LaTeX",
  "summary.parquet": "every number, for R or Python",
  "scenario.toml": "runs this again",
  "replications.parquet": "each replication",
  "replications.csv": "each replication, for base R or a spreadsheet",
  "draws.parquet": "each draw",
  "draws.csv": "each draw, for base R or a spreadsheet",
};

/** @param {api.Status} status */
function timing({ stage, fraction, seconds }) {
  if (stage !== "running") return `${stage === "done" ? "in" : "after"} ${duration(seconds)}`;
  if (!fraction || seconds < 1) return `for ${duration(seconds)}`;
  return `${Math.floor(100 * fraction)} %, about ${duration(seconds / fraction - seconds)} left`;
}

/** @param {api.Problem[]} problems */
function showProblems(problems) {
  const items = problems.map((problem) => make("li", { className: "problem" }, ...explain(problem)));
  element("run-problems").replaceChildren(...items);
}

/** @param {string} words */
function showStage(words) {
  // A screen reader announces this each time that it is set.
  if (element("stage").textContent !== words) element("stage").textContent = words;
}

/**
 * The page fetches the file itself, as a plain link that fails tells nobody.
 * @param {api.Status} status
 * @param {string} name
 */
async function download({ id, problems }, name) {
  const answer = await api.file(id, name);
  if (answer.ok) {
    showProblems(problems);
    saveAs(answer.value, name);
    return;
  }

  const [{ message, fix }] = answer.problems;
  showProblems([...problems, { message: `${name} was not downloaded: ${message}`, fix }]);
  find("downloads", HTMLDetailsElement).open = false;
  element("output").scrollTop = 0;
}

/**
 * @param {api.Status} status
 * @param {string} name
 */
function fileLink(status, name) {
  const about = make("span", {}, FILES[name] ?? "a figure");
  const link = make("a", { href: api.fileAddress(status.id, name), download: name }, name, about);
  link.addEventListener("click", (event) => {
    event.preventDefault();
    void download(status, name);
  });
  return link;
}

/** @param {api.Status} status */
function showBar(status) {
  const { title, stage, cancelling, fraction, problems, files } = status;
  const [progress, cancel] = [find("progress", HTMLProgressElement), element("cancel")];
  element("welcome").hidden = true;
  element("run-bar").hidden = false;
  element("output").dataset.stage = stage;
  element("run-title").textContent = title || "Results";
  document.title = title ? `${title} – study` : "study";
  showStage(stage === "running" && cancelling ? CANCELLING : STAGES[stage]);
  element("timing").textContent = timing(status);
  if (fraction === null) progress.removeAttribute("value");
  else progress.value = fraction;
  if (stage !== "running" && document.activeElement === cancel) element("output").focus();
  progress.hidden = cancel.hidden = stage !== "running";
  element("downloads").hidden = files.length === 0;
  element("files").replaceChildren(...files.map((name) => make("li", {}, fileLink(status, name))));
  showProblems(problems);
}

/**
 * The report's body, with a section under each heading so that tables and figures can lie side by side.
 * @param {string} html made by the server, which escapes all of the user's text
 */
function sections(html) {
  const parts = [];
  for (const child of [...make("div", { innerHTML: html }).children]) {
    if (child.tagName === "H2") parts.push(make("section"));
    parts.at(-1)?.append(child);
  }
  const figures = parts.filter((part) => part.querySelector("figure"));
  const words = parts.filter((part) => part.querySelector(".methods"));
  const tables = parts.filter((part) => !figures.includes(part) && !words.includes(part));
  return Object.entries({ tables, figures, words }).map(([className, own]) =>
    make("div", { className }, ...own),
  );
}

/**
 * Replaces the results without a flicker, and with the focus and each table's scrolling where they were.
 * @param {string} html
 */
async function showResults(html) {
  const [results, parts] = [element("results"), sections(html)];
  const images = parts.flatMap((part) => [...part.querySelectorAll("img")]);
  // A hidden page decodes nothing.
  await Promise.race([Promise.allSettled(images.map((image) => image.decode())), pause(1000)]);
  const scrollers = () => [...results.querySelectorAll("div[tabindex]")];
  const old = scrollers().map((box) => ({ left: box.scrollLeft, focused: box === document.activeElement }));
  results.replaceChildren(...parts);
  scrollers().forEach((box, i) => {
    box.scrollLeft = old[i]?.left ?? 0;
    if (old[i]?.focused && box instanceof HTMLElement) box.focus({ preventScroll: true });
  });
}

export class Results {
  /** The id of the run that is shown. */
  #id = "";
  /** Whether that run is under way. */
  isRunning = false;
  /** Whether Cancel has been pressed for it. */
  #isCancelled = false;

  constructor() {
    const downloads = find("downloads", HTMLDetailsElement);
    element("cancel").addEventListener("click", () => {
      this.#isCancelled = true;
      showStage(CANCELLING);
    });
    document.addEventListener("click", ({ target }) => {
      if (target instanceof Node && !downloads.contains(target)) downloads.open = false;
    });
    downloads.addEventListener("keydown", ({ key }) => {
      if (key !== "Escape") return;
      downloads.open = false;
      downloads.querySelector("summary")?.focus();
    });
  }

  /** Takes up the run that this tab had before it was reloaded. */
  async resume() {
    const id = recall("run", "");
    while (id && !this.#id) {
      const answer = await api.status(id, 0);
      if (answer.ok && !this.#id) await this.follow(answer.value);
      if (!api.isPassing(answer)) return;
      await pause(RETRY_MILLISECONDS);
    }
  }

  /**
   * Shows a run until it ends, or another takes its place.
   * @param {api.Status} status
   */
  async follow(status) {
    const id = (this.#id = status.id);
    this.#isCancelled = false;
    remember("run", id);
    element("results").replaceChildren();
    element("output").scrollTop = 0;

    while (this.#id === id) {
      this.isRunning = status.stage === "running";
      if (status.html) await showResults(status.html);
      if (this.#id !== id) return;

      showBar({ ...status, cancelling: status.cancelling || this.#isCancelled });
      if (status.stage !== "running") return;

      await pause(POLL_MILLISECONDS);
      status = await this.#next(status);
    }
  }

  /**
   * The status after `last`. Silence says nothing of the run, which may well be going on, so it asks until answered.
   * @param {api.Status} last
   * @returns {Promise<api.Status>}
   */
  async #next(last) {
    while (this.#id === last.id) {
      const answer = await api.status(last.id, last.version);
      if (this.#id !== last.id) break;

      if (answer.ok) {
        // Asked here, a request to cancel is repeated if it is lost, and is never for another tab's run.
        const { stage, cancelling } = answer.value;
        if (this.#isCancelled && stage === "running" && !cancelling) await api.cancel();
        return answer.value;
      }
      if (!api.isPassing(answer)) return { ...last, stage: "failed", html: null, problems: answer.problems };

      showStage("No answer");
      element("timing").textContent = "from the app’s server; trying again";
      await pause(RETRY_MILLISECONDS);
    }
    return last;
  }
}
