// The form that fits models to a data file.

import * as api from "./api.js";
import { chooseShipped, chooseUpload, data, submit } from "./data.js";
import { RETRY_MILLISECONDS, coalesced, element, find, input, make, prose, onEdit, select } from "./dom.js";
import { markFields } from "./marks.js";
import { keepFields, recall, remember } from "./memory.js";
import { missingQuestion } from "./numbers.js";
import { Scenario, familyOptions, identifier, inlineTable, quoted } from "./scenario.js";

/** The keys of `[file]`. Each has a box whose id is `file-KEY`. */
const FILE_KEYS = ["separator", "decimal", "header", "missing", "sheet", "encoding"];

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
  scenario.shipped = data.id ? "" : data.name;

  const given = FILE_KEYS.filter((key) => input(`file-${key}`).value.trim());
  if (given.length > 0) scenario.section("file");
  given.forEach((key) => scenario.set(key, quoted(input(`file-${key}`).value.trim()), input(`file-${key}`)));

  const question = missingQuestion(input("file-missing").value);
  if (question) scenario.remark("problem", question, input("file-missing"));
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
  const edited = () => {
    remember(
      "candidates",
      Array.from(chosen, (family) => family.name),
    );
    changed();
  };

  /** @param {api.Family} family */
  const add = (family) => {
    if (chosen.has(family)) return;
    const remove = make("button", { type: "button", ariaLabel: `Remove ${family.name}` }, family.name);
    const item = make("li", {}, remove);
    remove.addEventListener("click", () => {
      chosen.delete(family);
      item.remove();
      adder.focus();
      edited();
    });
    chosen.add(family);
    element("candidates").append(item);
  };
  /** @param {string} name */
  const addNamed = (name) => families.filter((family) => family.name === name).forEach(add);
  // A fit cannot estimate a whole-number parameter.
  adder.append(...familyOptions(families.filter((family) => family.parameters.every((p) => !p.whole))));
  adder.value = "Normal";
  recall("candidates", ["Gamma", "Weibull", "LogNormal"]).forEach(addNamed);
  element("add").addEventListener("click", () => {
    addNamed(adder.value);
    edited();
  });
  return chosen;
}

/**
 * @param {api.Catalogue} catalogue
 * @param {() => void} changed
 * @returns {import("./scenario.js").Panel}
 */
export function fitForm({ families, studies, uploadBytes }, changed) {
  const form = element("fit");
  const column = select("column");
  const candidates = candidateList(families, changed);
  const saveFields = keepFields(form);

  /** @type {api.Columns | null} */
  let columns = null;
  /** The column that the user chose. It outlasts a moment in which the file cannot be read. */
  let chosenColumn = recall("column", "");
  /** @type {api.Problem[]} Why there is no file, though one was chosen. */
  let refusal = [];

  /** @type {() => Promise<void>} */
  const readColumns = coalesced(async () => {
    const answer = data.name ? await submit(api.columns, writeFile()) : null;
    columns = answer?.ok ? answer.value : null;
    if (answer && api.isPassing(answer)) setTimeout(reread, RETRY_MILLISECONDS);

    const isLost = answer?.ok === false && answer.lostUpload;
    const message = `the app no longer holds ${data.name}, as it has been restarted or has taken other files since`;
    if (data.name) refusal = isLost ? [{ message, fix: "choose it again; the form stays as it is" }] : [];

    const { names = [], suggested = null, notes = [] } = columns ?? {};
    column.replaceChildren(...names.map((name) => new Option(name, name)));
    column.selectedIndex = names.includes(chosenColumn) ? names.indexOf(chosenColumn) : (suggested ?? 0);

    element("data-name").textContent = (!isLost && data.name) || "Choose a file, or drop it here";
    element("data-notes").replaceChildren(...notes.map((note) => make("li", {}, ...prose(note))));
    ["fit-models", "fit-method"].forEach((id) => (find(id, HTMLFieldSetElement).disabled = !columns));

    const hasOptions = FILE_KEYS.some((key) => input(`file-${key}`).value);
    if (hasOptions || (answer && !answer.ok && !isLost)) element("file-options").setAttribute("open", "");
  });

  let ready = readColumns();
  const reread = () => {
    ready = ready.then(readColumns);
    changed();
  };

  /**
   * @param {string} name
   * @param {() => Promise<api.Problem[]>} take gives the reasons for which it cannot
   */
  const open = (name, take) => {
    // The same file again, corrected or lost, is read as it was before.
    if (name !== data.name) FILE_KEYS.forEach((key) => (input(`file-${key}`).value = ""));
    saveFields();
    ready = ready.then(async () => void (refusal = await take()));
    reread();
  };

  /** @param {File} file */
  const upload = async (file) => {
    if (file.size <= uploadBytes) return chooseUpload(file);
    chooseShipped("");
    const message = `${file.name} is larger than the app’s ${uploadBytes / 2 ** 20} MB`;
    return [{ message, fix: "`study fit` reads larger files" }];
  };

  const picker = input("data-file");
  picker.addEventListener("change", () => {
    const file = picker.files?.[0];
    if (file) open(file.name, () => upload(file));
    // So that the same file, once corrected, can be chosen again.
    picker.value = "";
  });

  const example = studies.find((study) => study.data)?.data ?? "";
  element("example").addEventListener("click", () =>
    open(example, async () => {
      chooseShipped(example);
      return [];
    }),
  );

  onEdit(form, (field) => {
    if (field === column) {
      chosenColumn = column.value;
      remember("column", chosenColumn);
    }
    if (field.closest("#file-options")) reread();
    else changed();
  });

  const write = () => {
    if (columns) return writeFit([...candidates], columns.names);

    const hasFile = data.name && refusal.length === 0;
    const scenario = hasFile ? writeFile() : new Scenario();
    // The check will say why the file cannot be read. An empty method keeps it from asking for one too.
    if (hasFile) scenario.section("methods.none");
    else scenario.lacks = "Choose a data file.";
    refusal.forEach((problem) => scenario.remark("problem", problem, picker));
    return scenario;
  };
  return { write: () => ready.then(write), mark: (remarks) => markFields(form, remarks) };
}
