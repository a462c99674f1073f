// What waits out a reload of the page. Each of the browser's tabs has its own.

/** Whether something could not be kept, because the browser's storage is full or forbidden. */
let isForgetful = false;

addEventListener("beforeunload", (event) => {
  if (isForgetful) event.preventDefault();
});

/**
 * @param {string} key
 * @param {unknown} value
 */
export function remember(key, value) {
  try {
    sessionStorage.setItem(`study.${key}`, JSON.stringify(value));
  } catch {
    isForgetful = true;
  }
}

/**
 * @template T
 * @param {string} key
 * @param {T} otherwise
 * @returns {T}
 */
export function recall(key, otherwise) {
  try {
    return JSON.parse(sessionStorage.getItem(`study.${key}`) ?? "null") ?? otherwise;
  } catch {
    return otherwise;
  }
}

/**
 * Fills in the fields that `form` has now as they were before a reload, and remembers each later change.
 * @param {HTMLElement} form
 * @returns {() => void} to be called after a change that the user did not type
 */
export function keepFields(form) {
  const fields = /** @type {(HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement)[]} */ ([
    ...form.querySelectorAll("input:not([type=file]), select:has(option), textarea"),
  ]);

  const kept = recall(form.id, /** @type {Record<string, string | boolean>} */ ({}));
  for (const field of fields.filter(({ id }) => id in kept)) {
    const value = kept[field.id];
    if (typeof value === "string") field.value = value;
    else if (field instanceof HTMLInputElement) field.checked = value;
  }

  const save = () => {
    const values = fields.map((field) => {
      const isTick = field instanceof HTMLInputElement && field.type === "checkbox";
      return [field.id, isTick ? field.checked : field.value];
    });
    remember(form.id, Object.fromEntries(values));
  };
  form.addEventListener("input", save);
  form.addEventListener("change", save);
  return save;
}
