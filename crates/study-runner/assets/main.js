// Joins the parts: the tabs, the check of each change, and the buttons that act on a scenario.

import * as api from "./api.js";
import { submit } from "./data.js";
import {
  RETRY_MILLISECONDS,
  coalesced,
  duration,
  element,
  explain,
  find,
  make,
  pause,
  prose,
  saveAs,
} from "./dom.js";
import { Editor, list } from "./editor.js";
import { fitForm } from "./fit.js";
import { focusMistake } from "./marks.js";
import { Results } from "./results.js";
import { simulationForm } from "./simulate.js";

/**
 * @import { Remark } from "./marks.js"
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

/** @param {api.Checked} checked */
function describe({ cells, methods, replications }) {
  const parts = [cells > 1 && counted(cells, "cell"), counted(methods, "method")];
  return `Ready: ${[...parts, replications && counted(replications, "replication")].filter(Boolean).join(" × ")}`;
}

/**
 * @param {api.Forecast} forecast
 * @param {Scenario} scenario
 */
function showForecast({ seconds, isLong, isBound, costliest }, scenario) {
  const time = seconds < 1 ? "under a second" : `${isBound ? "at most " : ""}about ${duration(seconds)}`;

  let blame = "";
  if (costliest) {
    const name = scenario.methodNames.get(costliest.method) ?? `\`${costliest.method}\``;
    blame = costliest.share > 0.5 ? `, most of it for ${name}` : `; the slowest method is ${name}`;
  }

  element("forecast").replaceChildren(...prose(`It will take ${time}${blame}.`));
  element("forecast").classList.toggle("long", isLong);
}

/**
 * All that there is to say of a scenario.
 * @param {Scenario} scenario
 * @param {api.Answer<api.Checked> | null} answer `null` if it was not fit to be checked
 * @returns {Remark[]}
 */
function remarksOn(scenario, answer) {
  if (!answer) return scenario.remarks;
  if (!answer.ok) return [...answer.problems.map((problem) => scenario.pinned(problem)), ...scenario.remarks];

  const warnings = answer.value.warnings.map((warning) => scenario.pinned(warning, "warning"));
  const notes = answer.value.notes.map((note) => scenario.pinned(note, "note"));
  return [...warnings, ...scenario.remarks, ...notes];
}

class App {
  /** @type {Tab} */
  #tab = "simulate";
  /** @type {Record<Tab, Panel>} */
  #panels;
  #editor;
  #results = new Results();
  /** Counts the changes, so that the answer about an older scenario is dropped. */
  #edition = 0;
  /** @type {{ edition: number, scenario: Scenario } | null} The latest that passed its check. */
  #checked = null;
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
    ["edit", "save"].forEach((id) => (find(id, HTMLButtonElement).disabled = false));
    element("verdict").textContent = "";
    this.#changed(0);
  }

  #changed(delay = CHECK_MILLISECONDS) {
    const edition = ++this.#edition;
    element("verdict").ariaBusy = "true";
    element("forecast").replaceChildren();
    setTimeout(() => edition === this.#edition && this.#check(), delay);
  }

  #check = coalesced(async () => {
    const edition = this.#edition;
    const scenario = await this.#panels[this.#tab].write();
    const answer = scenario.isComplete ? await submit(api.check, scenario) : null;
    if (edition !== this.#edition) return;

    this.#report(scenario, answer);
    element("verdict").ariaBusy = null;
    element("written").hidden = this.#tab === "editor" || !scenario.text;
    list(element("written"), scenario.text.trimEnd());

    if (answer?.ok) {
      this.#checked = { edition, scenario };
      void this.#forecast();
    } else if (answer && api.isPassing(answer)) {
      this.#changed(RETRY_MILLISECONDS);
    }
  });

  /** The trial behind it takes longer than a check, so it has a request of its own. */
  #forecast = coalesced(async () => {
    const checked = this.#checked;
    if (checked?.edition !== this.#edition) return;

    const answer = await submit(api.forecast, checked.scenario);
    if (answer.ok && checked.edition === this.#edition) showForecast(answer.value, checked.scenario);
  });

  /**
   * @param {Scenario} scenario
   * @param {api.Answer<api.Checked> | null} answer
   */
  #report(scenario, answer) {
    const remarks = remarksOn(scenario, answer);
    const items = this.#panels[this.#tab].mark(remarks).map((remark) => {
      const { place, weight } = remark;
      const onclick = () => place && this.#editor.reveal(place);
      const link = place
        ? [make("button", { className: "link", onclick }, this.#editor.describe(place)), " "]
        : [];
      return make("li", { className: weight }, ...link, ...explain(remark));
    });
    element("problems").replaceChildren(...items);

    const warnings = remarks.filter(({ weight }) => weight === "warning").length;
    element("verdict").textContent = answer?.ok
      ? describe(answer.value) + (warnings > 0 ? `, with ${counted(warnings, "warning")}` : "")
      : scenario.lacks || "Put right what is marked, then run.";
    ["edit", "save"].forEach((id) => (find(id, HTMLButtonElement).disabled = !scenario.text));
  }

  /** @param {boolean} replaces whether to cancel a run that is under way */
  async #run(replaces = this.#results.isRunning) {
    if (this.#isStarting) return;
    this.#isStarting = true;

    // Only a scenario that passes its check takes the place of the results that are shown.
    const tab = this.#tab;
    const scenario = await this.#panels[tab].write();
    const checked = scenario.isComplete ? await submit(api.check, scenario) : null;
    const started = checked?.ok ? await start(scenario, replaces) : null;
    this.#isStarting = false;

    if (started?.ok) {
      void this.#results.follow(started.value);
      element("output").scrollIntoView({ block: "start" });
    }
    if (tab !== this.#tab) return;

    const answer = started?.ok === false ? started : checked;
    this.#report(scenario, answer);
    if (answer?.ok) return;

    const place = answer?.problems[0].place;
    if (answer?.status === api.CONFLICT) {
      const stop = make(
        "button",
        { className: "link fix", onclick: () => this.#run(true) },
        "Stop it, and run this",
      );
      element("problems").querySelector(".problem")?.append(stop);
    } else if (tab === "editor" && place) {
      this.#editor.reveal(place);
    } else {
      focusMistake(element(tab));
    }
  }

  async #edit() {
    const { text, shipped } = await this.#panels[this.#tab].write();
    if (!text) return;
    this.#editor.open({ text, shipped });
    this.#show("editor", true);
  }

  async #save() {
    const { text } = await this.#panels[this.#tab].write();
    if (text) saveAs(new Blob([text], { type: "application/toml" }), "scenario.toml");
  }
}

/**
 * Starts a run. One that is under way is cancelled only if `replaces`.
 * @param {Scenario} scenario
 * @param {boolean} replaces
 */
async function start(scenario, replaces) {
  for (;;) {
    const answer = await submit(api.start, scenario);
    if (answer.ok || answer.status !== api.CONFLICT || !replaces) return answer;
    await api.cancel();
    await pause(CHECK_MILLISECONDS);
  }
}

const catalogue = await api.catalogue();
if (catalogue.ok) new App(catalogue.value);
else element("problems").append(make("li", { className: "problem" }, ...explain(catalogue.problems[0])));
