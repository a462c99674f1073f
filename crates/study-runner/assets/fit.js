// The form that fits models to a data file.

import * as api from "./api.js";
import { coalesced, element, find, input, make, prose, onEdit, select } from "./dom.js";
import { Scenario, familyOptions, identifier, inlineTable, quoted } from "./scenario.js";

/** The keys of `[file]`. Each has a box whose id is `file-KEY`. */
const FILE_KEYS = ["separator", "decimal", "header", "missing", "sheet", "encoding"];

/** The file that scenarios may read. One that is shipped has no id. */
export const data = { name: "", id: /** @type {string | undefined} */ (undefined) };

/**
 * A name without what the engine ignores when it looks for a column.
 * @param {string} name
 */
const loose = (name) =>
  name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, "");

/**
 * @param {api.Family} family
 * @param {string[]} columns
 */
function model({ name, parameters }, columns) {
  // A parameter with the name of a column would be taken for that column.
  const taken = columns.map(loose);
  const names = parameters.map((p) => (taken.includes(loose(p.name)) ? `${p.name}_parameter` : p.name));
  return `${identifier(select("column").value)} ~ ${name}(${names.join(", ")})`;
}

/** The keys that name the file and say how to read it, after those of `first`. */
function writeFile(/** @type {(scenario: Scenario) => void} */ first = () => {}) {
  const scenario = new Scenario();
  first(scenario);
  scenario.set("data", quoted(data.name), input("data-file"));
  const given = FILE_KEYS.filter((key) => input(`file-${key}`).value.trim());
  if (given.length > 0) scenario.section("file");
  given.forEach((key) => scenario.set(key, quoted(input(`file-${key}`).value.trim()), input(`file-${key}`)));
  return scenario;
}

/**
 * @param {api.Family[]} candidates
 * @param {string[]} columns
 */
function writeFit(candidates, columns) {
  const [censored, own] = [input("censored"), input("own-model")];
  const scenario = writeFile((scenario) => {
    scenario.set("title", quoted(`Fits to ${data.name}`));
    if (censored.value.trim()) scenario.set("censored", quoted(censored.value.trim()), censored);
  });
  const method = {
    estimator: "mle",
    correction: select("fit-correction").value,
    interval: select("fit-interval").value,
  };
  scenario.section("methods");
  for (const family of candidates) {
    scenario.set(
      family.name,
      inlineTable({ model: model(family, columns), ...method }),
      select("add-candidate"),
    );
  }
  if (own.value.trim()) scenario.set("own", inlineTable({ model: own.value.trim(), ...method }), own);
  else if (candidates.length === 0) scenario.lacks = "Add a distribution, or type a model.";
  // AICs compare only models of the same response, and a density does not compare with a probability.
  scenario.ranks = !own.value.trim() && new Set(candidates.map((family) => family.discrete)).size === 1;
  return scenario;
}

/**
 * The list of distributions to fit, which the user adds to and takes from.
 * @param {api.Family[]} families
 * @param {() => void} changed
 */
function candidateList(families, changed) {
  const adder = select("add-candidate");
  /** @type {Set<api.Family>} */
  const chosen = new Set();
  /** @param {api.Family} family */
  const add = (family) => {
    if (chosen.has(family)) return;
    const remove = make("button", { type: "button", ariaLabel: `Remove ${family.name}` }, family.name);
    const item = make("li", {}, remove);
    remove.addEventListener("click", () => {
      chosen.delete(family);
      item.remove();
      adder.focus();
      changed();
    });
    chosen.add(family);
    element("candidates").append(item);
  };
  /** @param {string} name */
  const addNamed = (name) => families.filter((family) => family.name === name).forEach(add);
  // A fit cannot estimate a whole-number parameter.
  adder.append(...familyOptions(families.filter((family) => family.parameters.every((p) => !p.whole))));
  adder.value = "Normal";
  ["Gamma", "Weibull", "LogNormal"].forEach(addNamed);
  element("add").addEventListener("click", () => {
    addNamed(adder.value);
    changed();
  });
  return chosen;
}

/**
 * @param {api.Catalogue} catalogue
 * @param {() => void} changed
 * @returns {import("./scenario.js").Panel}
 */
export function fitForm({ families, studies, uploadBytes }, changed) {
  const [form, picker, column] = [element("fit"), input("data-file"), select("column")];
  const candidates = candidateList(families, changed);
  /** @type {api.Columns | null} */
  let columns = null;
  /** @type {api.Problem[]} Why the last file was not taken. */
  let refusal = [];
  let ready = Promise.resolve();

  const readColumns = coalesced(async () => {
    const answer = data.name ? await api.columns({ scenario: writeFile().text, upload: data.id }) : null;
    columns = answer?.ok ? answer.value : null;
    const { names = [], suggested = null, notes = [] } = columns ?? {};
    const kept = column.value;
    column.replaceChildren(...names.map((name) => new Option(name, name)));
    column.selectedIndex = names.includes(kept) ? names.indexOf(kept) : (suggested ?? 0);
    element("data-name").textContent = data.name || "Choose a file, or drop it here";
    element("data-notes").replaceChildren(...notes.map((note) => make("li", {}, ...prose(note))));
    ["fit-models", "fit-method"].forEach((id) => (find(id, HTMLFieldSetElement).disabled = !columns));
    if (answer && !answer.ok) element("file-options").setAttribute("open", "");
  });

  /** @param {File} file */
  const upload = async (file) => {
    const message = `${file.name} is larger than the app’s ${uploadBytes / 2 ** 20} MB`;
    const answer = file.size > uploadBytes ? null : await api.upload(file);
    refusal = !answer
      ? [{ message, fix: "`study fit` reads larger files" }]
      : answer.ok
        ? []
        : answer.problems;
    Object.assign(data, answer?.ok ? { name: file.name, id: answer.value.id } : { name: "", id: undefined });
  };

  /** @param {() => Promise<void> | void} take */
  const open = (take) => {
    FILE_KEYS.forEach((key) => (input(`file-${key}`).value = ""));
    ready = ready.then(take).then(readColumns);
    changed();
  };

  picker.addEventListener("change", () => {
    const file = picker.files?.[0];
    if (file) open(() => upload(file));
    // So that the same file, once corrected, can be chosen again.
    picker.value = "";
  });
  element("example").addEventListener("click", () =>
    open(() => {
      refusal = [];
      Object.assign(data, { name: studies.find((study) => study.data)?.data ?? "", id: undefined });
    }),
  );
  onEdit(form, (field) => {
    if (field.closest("#file-options")) ready = ready.then(readColumns);
    changed();
  });

  const write = () => {
    if (columns) return writeFit([...candidates], columns.names);
    const scenario = data.name ? writeFile() : new Scenario();
    // The check will say why the file cannot be read. An empty method keeps it from asking for one too.
    if (data.name) scenario.section("methods.none");
    else scenario.lacks = "Choose a data file.";
    scenario.problems = refusal;
    return scenario;
  };
  return { write: () => ready.then(write), mark: (problems, scenario) => scenario.mark(form, problems) };
}
