// Joins the parts: the tabs, the check of each change, and the buttons that act on a scenario.

import * as api from "./api.js";
import { coalesced, element, explain, make, pause } from "./dom.js";
import { Editor, list } from "./editor.js";
import { data, fitForm } from "./fit.js";
import { Results } from "./results.js";
import { simulationForm } from "./simulate.js";

/**
 * @import { Panel, Scenario } from "./scenario.js"
 * @typedef {keyof typeof WELCOMES} Tab
 */

/** A check waits so long for more typing. */
const CHECK_MILLISECONDS = 200;

/** What each tab says until there are results. */
const WELCOMES = {
  simulate: [
    "How well can a distribution’s parameters be estimated?",
    "Choose a distribution and the methods to compare, then press Run. The tables and figures fill in as the " +
      "samples are drawn. The form writes this scenario, which gives the same numbers on the command line.",
  ],
  fit: [
    "Which distribution fits your data?",
    "Choose a file and a column, then press Run for the estimates, their intervals, a ranking by AIC and plots " +
      "of each fit.",
  ],
  editor: [
    "Anything that the command can run",
    "A scenario can hold regressions, tests, censoring, integrals, optimisers and samplers. Start from a shipped " +
      "study and change it: mistakes are marked as you type. Ctrl+Enter runs it.",
  ],
};
const TABS = /** @type {Tab[]} */ (Object.keys(WELCOMES));

/**
 * @param {number} count
 * @param {string} noun
 */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {api.Extent} extent */
function describe({ cells, methods, replications }) {
  const parts = [cells > 1 && counted(cells, "cell"), counted(methods, "method")];
  return `Ready: ${[...parts, replications && counted(replications, "replication")].filter(Boolean).join(" × ")}`;
}

/** @param {Scenario} scenario */
const draft = ({ text, ranks }) => ({ scenario: text, upload: data.id, ranks });

class App {
  /** @type {Tab} */
  #tab = "simulate";
  /** @type {Record<Tab, Panel>} */
  #panels;
  #editor;
  #results = new Results();
  /** Counts the changes, so that the answer about an older scenario is dropped. */
  #edition = 0;
  #isStarting = false;

  /** @param {api.Catalogue} catalogue */
  constructor(catalogue) {
    const changed = () => this.#changed();
    this.#editor = new Editor(catalogue.studies, changed);
    const [simulate, fit] = [simulationForm(catalogue.families, changed), fitForm(catalogue, changed)];
    this.#panels = { simulate, fit, editor: this.#editor };
    TABS.forEach((tab, index) => {
      element(`tab-${tab}`).addEventListener("click", () => this.#show(tab));
      element(`tab-${tab}`).addEventListener("keydown", ({ key }) => {
        const next = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[key];
        if (next !== undefined) this.#show(TABS[(next + TABS.length) % TABS.length], true);
      });
    });
    element("run").addEventListener("click", () => this.#run());
    element("edit").addEventListener("click", () => this.#edit());
    element("save").addEventListener("click", () => this.#save());
    document.addEventListener("keydown", (event) => {
      const isInBox = event.target instanceof HTMLInputElement && event.target.type === "text";
      if (event.key !== "Enter" || event.isComposing || !(event.ctrlKey || event.metaKey || isInBox)) return;
      event.preventDefault();
      void this.#run();
    });
    this.#show(TABS.find((tab) => `#${tab}-tab` === location.hash) ?? "simulate");
    element("main").inert = false;
    void this.#results.resume();
  }

  /** @param {Tab} shown */
  #show(shown, takesFocus = false) {
    this.#tab = element("main").dataset.tab = shown;
    history.replaceState(null, "", shown === "simulate" ? "/" : `#${shown}-tab`);
    for (const tab of TABS) {
      Object.assign(element(`tab-${tab}`), {
        ariaSelected: String(tab === shown),
        tabIndex: tab === shown ? 0 : -1,
      });
      element(tab).hidden = tab !== shown;
    }
    if (takesFocus) element(`tab-${shown}`).focus();
    [element("welcome-title").textContent, element("welcome-text").textContent] = WELCOMES[shown];
    element("edit").hidden = shown === "editor";
    element("written").hidden = true;
    element("problems").replaceChildren();
    this.#changed(0);
  }

  #changed(delay = CHECK_MILLISECONDS) {
    const edition = ++this.#edition;
    element("verdict").ariaBusy = "true";
    setTimeout(() => edition === this.#edition && this.#check(), delay);
  }

  #check = coalesced(async () => {
    const [edition, scenario] = [this.#edition, await this.#panels[this.#tab].write()];
    const answer = scenario.lacks ? null : await api.check(draft(scenario));
    if (edition !== this.#edition) return;
    this.#report(scenario, !answer ? scenario.problems : answer.ok ? [] : answer.problems);
    if (answer?.ok) element("verdict").textContent = describe(answer.value);
    element("verdict").ariaBusy = null;
    element("written").hidden = this.#tab === "editor" || !scenario.text;
    list(element("written"), scenario.text.trimEnd());
  });

  /**
   * @param {Scenario} scenario
   * @param {api.Problem[]} problems
   */
  #report(scenario, problems) {
    const items = this.#panels[this.#tab].mark(problems, scenario).map((problem) => {
      const { place } = problem;
      const onclick = () => place && this.#editor.reveal(place);
      const link = place ? [make("button", { className: "link", onclick }, `Line ${place.line}`), " "] : [];
      return make("li", { className: "problem" }, ...link, ...explain(problem));
    });
    element("problems").replaceChildren(...items);
    if (scenario.lacks || problems.length > 0) {
      element("verdict").textContent = scenario.lacks || "Put right what is marked, then run.";
    }
  }

  /** @param {boolean} replaces whether to cancel a run that is under way */
  async #run(replaces = this.#results.isRunning) {
    if (this.#isStarting) return;
    this.#isStarting = true;
    const [tab, scenario] = [this.#tab, await this.#panels[this.#tab].write()];
    const answer = scenario.lacks ? null : await start(draft(scenario), replaces);
    this.#isStarting = false;
    if (tab === this.#tab)
      this.#report(scenario, !answer ? scenario.problems : answer.ok ? [] : answer.problems);
    if (answer?.ok) {
      void this.#results.follow(answer.value);
      element("output").scrollIntoView({ block: "start" });
    } else if (answer?.status === api.CONFLICT) {
      const onclick = () => this.#run(true);
      element("problems").lastChild?.appendChild(
        make("button", { className: "link fix", onclick }, "Stop it, and run this"),
      );
    } else {
      const place = answer?.problems[0].place;
      const field = element(tab).querySelector("[aria-invalid]");
      if (tab === "editor" && place) this.#editor.reveal(place);
      else if (field instanceof HTMLElement) field.focus();
    }
  }

  async #edit() {
    this.#editor.open((await this.#panels[this.#tab].write()).text);
    this.#show("editor", true);
  }

  async #save() {
    const { text } = await this.#panels[this.#tab].write();
    const href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
    make("a", { href, download: "scenario.toml" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

/**
 * Starts a run. One that is under way is cancelled only if `replaces`, and only for a scenario with no mistakes.
 * @param {api.Draft} draft
 * @param {boolean} replaces
 */
async function start(draft, replaces) {
  for (;;) {
    const answer = await api.start(draft);
    if (answer.ok || answer.status !== api.CONFLICT || !replaces) return answer;
    await api.cancel();
    await pause(CHECK_MILLISECONDS);
  }
}

const catalogue = await api.catalogue();
if (catalogue.ok) new App(catalogue.value);
else element("problems").append(make("li", { className: "problem" }, ...explain(catalogue.problems[0])));
