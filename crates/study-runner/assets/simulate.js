// The form for a simulation. It begins as the beta paper's study.

import * as api from "./api.js";
import { Density } from "./density.js";
import { coalesced, element, find, input, onEdit, select } from "./dom.js";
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
    scenario.set("resamples", numeric(resamples.value), resamples);
    if (scheme.value === "mle") scenario.set("fit", quoted("mle"), scheme);
  }
  scenario.section("methods");
  for (const { name, estimator, correction } of chosen) {
    const own = needsLikelihood && estimator !== "mle" ? "" : interval;
    scenario.set(name, inlineTable({ estimator, correction, interval: own }), input(name));
  }
  if (chosen.length === 0) scenario.lacks = "Tick at least one method.";
}

/**
 * @param {api.Family[]} families
 * @param {() => void} changed
 * @returns {import("./scenario.js").Panel}
 */
export function simulationForm(families, changed) {
  const [form, family] = [element("simulate"), select("family")];
  const [sliders, density] = [new Sliders(), new Density()];

  const write = () => {
    const [scenario, isOwn, title] = [new Scenario(), family.value === OWN, input("title")];
    title.placeholder = `Estimating ${isOwn ? "a typed" : `the ${family.value}`} distribution`;
    scenario.set("title", quoted(title.value.trim() || title.placeholder), title);
    scenario.set("seed", numeric(input("seed").value), input("seed"));
    scenario.set("replications", numeric(input("replications").value), input("replications"));
    if (isOwn) writeOwnFamily(scenario);
    const sizes = input("sizes").value.split(/[\s,;]+/);
    scenario.section("design");
    scenario.set("n", `[${sizes.filter(Boolean).map(numeric).join(", ")}]`, input("sizes"));
    sliders.rows.forEach(({ parameter, box }) => scenario.set(parameter.name, numeric(box.value), box));
    const names = sliders.rows.map(({ parameter }) => identifier(parameter.name));
    scenario.section("data");
    scenario.set("x", quoted(`${family.value}(${names.join(", ")})`), element("sliders"));
    writeMethods(scenario);
    if (sliders.rows.every(({ parameter }) => parameter.whole)) {
      scenario.lacks = isOwn
        ? "Name a parameter to estimate."
        : "Whole-number parameters cannot be estimated.";
    }
    return scenario;
  };

  const draw = coalesced(async () => {
    const name = family.value;
    density.show(name, await api.shape({ scenario: write().text }));
  });

  const showParameters = coalesced(async () => {
    const [name, scenario] = [family.value, new Scenario()];
    element("own").hidden = name !== OWN;
    if (name === OWN) {
      writeOwnFamily(scenario);
      // A mistake here is found again, and shown, by the check of the whole scenario.
      const answer = await api.family({ scenario: scenario.text });
      if (answer.ok) sliders.show(answer.value);
    } else {
      families.filter((known) => known.name === name).forEach((known) => sliders.show(known));
    }
  });

  family.append(new Option("Type a density…", OWN), ...familyOptions(families));
  family.value = "Beta";
  let ready = showParameters();
  void ready.then(draw);
  onEdit(form, (field) => {
    if (field.closest("#family, #own")) ready = showParameters();
    if (field.closest("#family, #own, #sliders, #sizes")) void ready.then(draw);
    changed();
  });
  return { write: () => ready.then(write), mark: (problems, scenario) => scenario.mark(form, problems) };
}
