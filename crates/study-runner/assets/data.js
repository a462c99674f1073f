// The data file that scenarios may read, and the requests that name it.

import * as api from "./api.js";
import { recall, remember } from "./memory.js";

/** @import { Scenario } from "./scenario.js" */

/** The file chosen under Fit data. One that is shipped has no id. */
export let data = recall("data", /** @type {{ name: string, id?: string }} */ ({ name: "" }));

/** @type {File | null} The upload as it was read, to be sent again if the server loses it. */
let copy = null;

/**
 * @param {string} name
 * @param {string} [id]
 */
function choose(name, id) {
  data = { name, id };
  remember("data", data);
}

/** @param {string} name of a shipped file, or empty for none */
export function chooseShipped(name) {
  copy = null;
  choose(name);
}

/**
 * @param {File} file
 * @returns {Promise<api.Problem[]>} why it was not taken
 */
export async function chooseUpload(file) {
  chooseShipped("");
  const bytes = await file.arrayBuffer().catch(() => null);
  if (!bytes) return [{ message: `the browser cannot read ${file.name}` }];

  copy = new File([bytes], file.name);
  const answer = await api.upload(copy);
  if (!answer.ok) return answer.problems;

  choose(file.name, answer.value.id);
  return [];
}

/**
 * Asks about a scenario. The server forgets an upload when it restarts, or has taken several more.
 * @template T
 * @param {(draft: api.Draft) => Promise<api.Answer<T>>} route
 * @param {Scenario} scenario
 */
export async function submit(route, scenario) {
  const ask = () => {
    const shipped = data.id && data.name === scenario.shipped ? "" : scenario.shipped;
    return route({ scenario: scenario.text, upload: data.id, shipped });
  };

  const answer = await ask();
  const file = copy;
  if (answer.ok || !answer.lostUpload || !file) return answer;

  const again = await api.upload(file);
  if (again.ok && file === copy) choose(file.name, again.value.id);
  return ask();
}
