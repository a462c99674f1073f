// The server, as src/serve/api.rs has it.

/**
 * @typedef {{ start: number, end: number, line: number }} Place
 * @typedef {{ message: string, fix?: string | null, place?: Place | null }} Problem
 * @typedef {{ name: string, lower: number | null, upper: number | null, whole: boolean }} Parameter
 * @typedef {{ name: string, discrete: boolean, parameters: Parameter[] }} Family
 * @typedef {{ name: string, title: string | null, text: string, data: string | null }} Study
 * @typedef {{ families: Family[], studies: Study[], uploadBytes: number }} Catalogue
 * @typedef {{ scenario: string, upload?: string, ranks?: boolean }} Draft
 * @typedef {{ cells: number, methods: number, replications: number | null }} Extent
 * @typedef {{ names: string[], suggested: number | null, notes: string[] }} Columns
 *
 * @typedef {object} Shape
 * @property {boolean} discrete
 * @property {[number, number][]} points
 * @property {number} top
 * @property {number | null} mean
 * @property {number | null} sd
 *
 * @typedef {object} Status
 * @property {string} id
 * @property {string} title
 * @property {"running" | "done" | "cancelled" | "failed"} stage
 * @property {number | null} fraction
 * @property {number} seconds
 * @property {number} version
 * @property {string | null} html
 * @property {Problem[]} problems
 * @property {string[]} files
 */

/**
 * @template T
 * @typedef {{ ok: true, value: T } | { ok: false, status: number, problems: Problem[] }} Answer
 */

/** The status of a run that is refused because another is under way. */
export const CONFLICT = 409;

/**
 * @template T
 * @param {string} path
 * @param {RequestInit} [request]
 * @returns {Promise<Answer<T>>}
 */
async function ask(path, request) {
  try {
    const response = await fetch(`/api/${path}`, request);
    if (response.ok) return { ok: true, value: await response.json() };
    const isOurs = response.headers.get("content-type") === "application/json";
    const problems = isOurs ? (await response.json()).problems : [{ message: await response.text() }];
    return { ok: false, status: response.status, problems };
  } catch {
    const problem = { message: "the app’s server does not answer", fix: "is `study serve` still running?" };
    return { ok: false, status: 0, problems: [problem] };
  }
}

/**
 * @template T
 * @param {string} path
 * @returns {(draft: Draft) => Promise<Answer<T>>}
 */
const post = (path) => (draft) =>
  ask(path, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(draft) });

/** @type {() => Promise<Answer<Catalogue>>} */
export const catalogue = () => ask("catalogue");
/** @type {(draft: Draft) => Promise<Answer<Family>>} */
export const family = post("family");
/** @type {(draft: Draft) => Promise<Answer<Shape>>} */
export const shape = post("shape");
/** @type {(draft: Draft) => Promise<Answer<Extent>>} */
export const check = post("check");
/** @type {(draft: Draft) => Promise<Answer<Columns>>} */
export const columns = post("columns");
/** @type {(draft: Draft) => Promise<Answer<Status>>} */
export const start = post("runs");
/** @type {(file: File) => Promise<Answer<{ id: string }>>} */
export const upload = (file) =>
  ask(`uploads/${encodeURIComponent(file.name)}`, { method: "POST", body: file });
/** @type {() => Promise<Answer<null>>} */
export const cancel = () => ask("cancel", { method: "POST" });
/** @type {(id: string, seen: number) => Promise<Answer<Status>>} */
export const status = (id, seen) => ask(`runs/${id}/since/${seen}`);
/** @type {(id: string, name: string) => string} */
export const fileAddress = (id, name) => `/api/runs/${id}/files/${name}`;
