// The server, as src/serve/api.rs has it.

import { pause } from "./dom.js";

/**
 * @typedef {{ start: number, end: number, line: number }} Place
 * @typedef {{ message: string, fix?: string | null, place?: Place | null }} Problem
 * @typedef {{ name: string, lower: number | null, upper: number | null, whole: boolean }} Parameter
 * @typedef {{ name: string, discrete: boolean, parameters: Parameter[] }} Family
 * @typedef {{ name: string, title: string | null, text: string, data: string | null }} Study
 * @typedef {{ families: Family[], studies: Study[], uploadBytes: number }} Catalogue
 * @typedef {{ scenario: string, upload?: string, shipped?: string }} Draft
 * @typedef {{ names: string[], suggested: number | null, notes: string[] }} Columns
 *
 * @typedef {object} Checked
 * @property {number} cells
 * @property {number} methods
 * @property {number | null} replications
 * @property {Problem[]} warnings
 * @property {Problem[]} notes
 *
 * @typedef {object} Forecast
 * @property {number} seconds
 * @property {boolean} isLong
 * @property {boolean} isBound
 * @property {{ method: string, share: number } | null} costliest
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
 * @property {boolean} cancelling
 * @property {number | null} fraction
 * @property {number} seconds
 * @property {number} version
 * @property {string | null} html
 * @property {Problem[]} problems
 * @property {string[]} files
 */

/**
 * @template T
 * @typedef {{ ok: true, value: T } | { ok: false, status: number, problems: Problem[], lostUpload?: boolean }} Answer
 */

/** The status of a run that is refused because another is under way. */
export const CONFLICT = 409;

const BUSY = 429;
const NO_ANSWER = 0;

/** A request that finds the server busy is made again so often, at such intervals. */
const BUSY_TRIES = 40;
const BUSY_MILLISECONDS = 250;

/** A request for a run's status is given up after so long, and made again. */
const STATUS_MILLISECONDS = 10_000;

/**
 * Whether the same request may well succeed in a moment.
 * @param {Answer<unknown>} answer
 */
export const isPassing = (answer) => !answer.ok && [NO_ANSWER, BUSY].includes(answer.status);

/**
 * @template T
 * @param {string} path
 * @param {RequestInit} [request]
 * @param {(response: Response) => Promise<T>} read
 * @returns {Promise<Answer<T>>}
 */
async function ask(path, request, read = (response) => response.json()) {
  try {
    let response = await fetch(`/api/${path}`, request);
    // The server takes few requests at once, and the page's own can be that many.
    for (let tries = 0; response.status === BUSY && tries < BUSY_TRIES; tries++) {
      await pause(BUSY_MILLISECONDS);
      response = await fetch(`/api/${path}`, request);
    }
    if (response.ok) return { ok: true, value: await read(response) };

    const isOurs = response.headers.get("content-type") === "application/json";
    const refusal = isOurs ? await response.json() : { problems: [{ message: await response.text() }] };
    return { ...refusal, ok: false, status: response.status };
  } catch {
    const problem = { message: "the app’s server does not answer", fix: "is `study serve` still running?" };
    return { ok: false, status: NO_ANSWER, problems: [problem] };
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
/** @type {(draft: Draft) => Promise<Answer<Checked>>} */
export const check = post("check");
/** @type {(draft: Draft) => Promise<Answer<Forecast>>} */
export const forecast = post("forecast");
/** @type {(draft: Draft) => Promise<Answer<Columns>>} */
export const columns = post("columns");
/** @type {(draft: Draft) => Promise<Answer<Status>>} */
export const start = post("runs");
/** @type {(file: File) => Promise<Answer<{ id: string }>>} */
export const upload = (file) =>
  ask(`uploads/${encodeURIComponent(file.name)}`, { method: "POST", body: file });
/** @type {(file: File) => Promise<Answer<{ text: string, presumed: boolean }>>} */
export const text = (file) => ask("text", { method: "POST", body: file });
/** @type {() => Promise<Answer<null>>} */
export const cancel = () => ask("cancel", { method: "POST" });
/** @type {(id: string, seen: number) => Promise<Answer<Status>>} */
export const status = (id, seen) =>
  ask(`runs/${id}/since/${seen}`, { signal: AbortSignal.timeout(STATUS_MILLISECONDS) });
/** @type {(id: string, name: string) => string} */
export const fileAddress = (id, name) => `/api/runs/${id}/files/${name}`;
/** @type {(id: string, name: string) => Promise<Answer<Blob>>} */
export const file = (id, name) => ask(`runs/${id}/files/${name}`, {}, (response) => response.blob());
