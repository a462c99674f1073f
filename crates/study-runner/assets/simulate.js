// The form for a simulation. It begins as the beta paper's study.

import * as api from "./api.js";
import { Density } from "./density.js";
import { RETRY_MILLISECONDS, coalesced, element, find, input, onEdit, select } from "./dom.js";
import { markFields } from "./marks.js";
import { keepFields } from "./memory.js";
import { sizeList, wholeNumber } from "./numbers.js";
import { Scenario, familyOptions, identifier, inlineTable, numeric, quoted } from "./scenario.js";
import { Sliders } from "./sliders.js";

/** What a scenario calls the distribution that the user types. */
const OWN = "Custom";

/** Each has a checkbox whose id is its name. */
const METHODS = [
  { name: "mom", estimator: "moments", correction: "" },
  { name: "mle", estimator: "mle", correction: "" },
  { name: "mom_boot", estimator: "moments", correction: "bootstrap" },
  { name: "mle_boot", estimator: "mle", correction: "bootstrap" },
  { name: "mom_jack", estimator: "moments", correction: "jackknife" },
  { name: "mle_jack", estimator: "mle", correction: "jackknife" },
  { name: "mle_cox_snell", estimator: "mle", correction: "cox-snell" },
];

const LIKELIHOOD_INTERVALS = ["wald", "profile"];

/**
 * Sets `key` from the box that has it as its id.
 * @param {Scenario} scenario
 * @param {string} key
 */
function writeWhole(scenario, key) {
  const box = input(key);
  const digits = wholeNumber(box.value);
  scenario.set(key, digits ?? quoted(box.value), box);
  if (digits === null)
    scenario.remark("problem", { message: `write a whole number, such as ${box.defaultValue}` }, box);
}

/** @param {Scenario} scenario */
function writeSizes(scenario) {
  const box = input("sizes");
  const { sizes, question } = sizeList(box.value);
  scenario.set("n", `[${question ? quoted(box.value) : sizes.map(numeric).join(", ")}]`, box);
  if (question) scenario.remark("problem", question, box);
}

/** @param {Scenario} scenario */
function writeOwnFamily(scenario) {
  const [parameters, support] = [input("own-parameters"), input("own-support")];
  const formula = find("own-formula", HTMLTextAreaElement);
  const constraints = parameters.value.split(/[,;]/).map((text) => text.trim());
  scenario.section(`distributions.${OWN}`, formula);
  scenario.set("parameters", `[${constraints.filter(Boolean).map(quoted).join(", ")}]`, parameters);
  if (support.value.trim()) scenario.set("support", quoted(support.value.trim()), support);
  scenario.set(select("own-form").value, quoted(formula.value.trim().replaceAll("\n", " ")), formula);
}

/** @param {Scenario} scenario */
function writeMethods(scenario) {
  const chosen = METHODS.filter(({ name }) => input(name).checked);
  const [resamples, scheme, interval] = [input("resamples"), select("scheme"), select("interval").value];
  const needsLikelihood = LIKELIHOOD_INTERVALS.includes(interval);
  const resampling =
    (interval && !needsLikelihood) || chosen.some((method) => method.correction === "bootstrap");
  resamples.disabled = scheme.disabled = !resampling;
  if (resampling) {
    scenario.section("bootstrap");
    scenario.set("scheme", quoted(scheme.value === "sample" ? "nonparametric" : "parametric"), scheme);
    writeWhole(scenario, "resamples");
    if (scheme.value === "mle") scenario.set("fit", quoted("mle"), scheme);
  }
  scenario.section("methods");
  for (const { name, estimator, correction } of chosen) {
    const own = needsLikelihood && estimator !== "mle" ? "" : interval;
    scenario.set(name, inlineTable({ estimator, correction, interval: own }), input(name));
    scenario.methodNames.set(name, `“${input(name).ariaLabel}”`);
  }

  const without = needsLikelihood ? chosen.filter(({ estimator }) => estimator !== "mle") : [];
  if (chosen.length === 0) {
    scenario.lacks = "Tick at least one method.";
  } else if (without.length === chosen.length) {
    const message = "this interval is for the likelihood, and only moments are ticked";
    const fix = "tick a likelihood method, or choose a bootstrap interval";
    scenario.remark("problem", { message, fix }, select("interval"));
  } else if (without.length > 0) {
    scenario.remark("note", { message: "The methods of moments get no such interval." }, select("interval"));
  }
}

/**
 * @param {api.Family[]} families
 * @param {() => void} changed
 * @returns {import("./scenario.js").Panel}
 */
export function simulationForm(families, changed) {
  const [form, family] = [element("simulate"), select("family")];
  const [sliders, density] = [new Sliders(), new Density()];
  /** @type {import("./marks.js").Remark[]} Why the typed family has no sliders. */
  let ownMistakes = [];

  const write = () => {
    const [scenario, isOwn, title] = [new Scenario(), family.value === OWN, input("title")];
    title.placeholder = `Estimating ${isOwn ? "a typed" : `the ${family.value}`} distribution`;
    scenario.set("title", quoted(title.value.trim() || title.placeholder), title);
    writeWhole(scenario, "seed");
    writeWhole(scenario, "replications");
    if (isOwn) writeOwnFamily(scenario);

    scenario.section("design");
    writeSizes(scenario);
    sliders.rows.forEach(({ parameter, box }) => scenario.set(parameter.name, numeric(box.value), box));

    const names = sliders.rows.map(({ parameter }) => identifier(parameter.name));
    scenario.section("data");
    scenario.set("x", quoted(`${family.value}(${names.join(", ")})`), element("sliders"));
    writeMethods(scenario);

    if (ownMistakes.length > 0) {
      scenario.remarks.push(...ownMistakes);
    } else if (sliders.rows.every(({ parameter }) => parameter.whole)) {
      scenario.lacks = isOwn
        ? "Name a parameter to estimate."
        : "Whole-number parameters cannot be estimated.";
    }
    return scenario;
  };

  const draw = coalesced(async () => {
    const name = family.value;
    const problems = ownMistakes;
    const refusal = /** @type {const} */ ({ ok: false, status: 0, problems });
    density.show(name, problems.length > 0 ? refusal : await api.shape({ scenario: write().text }));
  });

  /** @type {() => Promise<void>} */
  const showParameters = coalesced(async () => {
    const [name, scenario] = [family.value, new Scenario()];
    element("own").hidden = name !== OWN;
    ownMistakes = [];
    if (name === OWN) {
      writeOwnFamily(scenario);
      const answer = await api.family({ scenario: scenario.text });
      if (answer.ok) sliders.show(answer.value);
      else if (api.isPassing(answer)) setTimeout(familyEdited, RETRY_MILLISECONDS);
      if (!answer.ok) ownMistakes = answer.problems.map((problem) => scenario.pinned(problem));
    } else {
      families.filter((known) => known.name === name).forEach((known) => sliders.show(known));
    }
  });

  const familyEdited = () => {
    ready = showParameters();
    void ready.then(draw);
    changed();
  };

  family.append(new Option("Type a density…", OWN), ...familyOptions(families));
  family.value = "Beta";
  keepFields(form);
  let ready = showParameters();
  void ready.then(draw);
  onEdit(form, (field) => {
    if (field.closest("#family, #own")) return familyEdited();
    if (field.closest("#sliders, #sizes")) void ready.then(draw);
    changed();
  });
  return { write: () => ready.then(write), mark: (remarks) => markFields(form, remarks) };
}
