// A slider and a box for each parameter. The box has the value, and may go beyond the slider.

import { element, make } from "./dom.js";
import { recall, remember } from "./memory.js";

/** @import { Family, Parameter } from "./api.js" */

/** @type {Record<string, number[]>} Starting values, where `usualValue` would give a dull or an invalid member. */
const STARTS = {
  Beta: [5, 3],
  BirnbaumSaunders: [0.5, 1],
  ChiSquared: [4],
  DiscreteUniform: [1, 6],
  F: [5, 10],
  Frechet: [5, 1],
  GEV: [0, 1, 0.1],
  GeneralizedPareto: [0.1, 1],
  InverseGamma: [5, 2],
  LogLogistic: [5, 1],
  LogNormal: [0, 0.5],
  Lomax: [5, 2],
  NegativeBinomial: [4, 0.4],
  Pareto: [5, 1],
  Poisson: [4],
  SkewNormal: [0, 1, 3],
  StudentT: [5],
  Triangular: [0, 1, 3],
  Uniform: [0, 1],
};

/** @param {Parameter} parameter */
function usualValue({ name, lower, upper, whole }) {
  if (whole) return 10;
  if (lower !== null && upper !== null) return Number((lower + 0.4 * (upper - lower)).toPrecision(6));
  if (lower !== null) return lower + (["sd", "scale", "rate"].includes(name) ? 1 : 2);
  return upper === null ? 0 : upper - 1;
}

/**
 * A slider's ends and step. It stops a step short of an end of the range, which is seldom allowed.
 * @param {Parameter} parameter
 */
function travel({ lower, upper, whole }) {
  const step = whole ? 1 : lower !== null && upper !== null ? (upper - lower) / 100 : 0.1;
  const span = whole ? 50 : 10;
  const min = lower === null ? (upper ?? span / 2) - span : lower + step;
  return { min, max: upper === null ? (lower ?? min) + span : upper - step, step };
}

/**
 * A travel with `value` well inside it: the usual one, or else one on the value's own scale.
 * @param {Parameter} parameter
 * @param {number} value within the parameter's range
 */
function travelAround(parameter, value) {
  const usual = travel(parameter);
  if (usual.min <= value && value <= usual.max) return usual;

  const { lower, upper, whole } = parameter;
  const ends = [lower, upper].flatMap((end) => (end === null ? [] : [Math.abs(value - end)]));
  const reach = ends.length > 0 ? Math.min(...ends) : Math.abs(value);
  const step = Math.max(whole ? 1 : 0, Number(`1e${Math.floor(Math.log10(reach)) - 1}`));

  // Counted in steps from the value, so that the slider can take the value itself.
  const steps = Math.max(1, Math.ceil(reach / step - 1e-6) - 1);
  const [min, max] = [value - steps * step, value + steps * step].map((end) => Number(end.toPrecision(12)));
  return { min, max, step };
}

/**
 * @param {Parameter} parameter
 * @param {number} value
 */
const isWithin = ({ lower, upper }, value) => value > (lower ?? -Infinity) && value < (upper ?? Infinity);

/**
 * @param {Parameter} parameter
 * @param {string} value
 * @param {string} id
 */
function row(parameter, value, id) {
  const box = make("input", { id, value });
  const slider = make("input", { type: "range", ariaLabel: `${parameter.name}, slider` });
  Object.assign(slider, travel(parameter));

  const follow = () => {
    const typed = Number(box.value);
    if (!box.value.trim() || !isWithin(parameter, typed)) return;
    Object.assign(slider, travelAround(parameter, typed));
    slider.valueAsNumber = typed;
  };
  follow();
  box.addEventListener("input", follow);
  slider.addEventListener("input", () => (box.value = String(Number(slider.valueAsNumber.toPrecision(10)))));

  const label = make("label", { htmlFor: id }, parameter.name);
  return { parameter, box, field: make("div", { className: "field slider" }, label, slider, box) };
}

/** @typedef {{ parameter: Parameter, value: string }} Setting A value, and the range that it was given for. */

/**
 * Whether an earlier setting serves for `parameter`. It does unless a change of the range has shut it out.
 * @param {Setting} setting
 * @param {Parameter} parameter
 */
function serves(setting, parameter) {
  const hasSameRange =
    setting.parameter.lower === parameter.lower && setting.parameter.upper === parameter.upper;
  const value = Number(setting.value);
  return hasSameRange || Number.isNaN(value) || isWithin(parameter, value);
}

export class Sliders {
  /** @type {ReturnType<typeof row>[]} */
  rows = [];
  /** What each parameter of each family was first shown with, or has since been set to. */
  #settings = recall("parameters", /** @type {Record<string, Setting | undefined>} */ ({}));

  /**
   * Shows the parameters of `family`, with the values that they had. A value that a half-typed range shuts out is
   * not forgotten, and comes back when it is allowed again.
   * @param {Family} family
   */
  show(family) {
    this.rows = family.parameters.map((parameter, i) => {
      const key = `${family.name}.${parameter.name}`;
      const earlier = this.#settings[key];
      const start = String(STARTS[family.name]?.[i] ?? usualValue(parameter));
      const made = row(
        parameter,
        earlier && serves(earlier, parameter) ? earlier.value : start,
        `parameter-${i}`,
      );

      const keep = () => {
        this.#settings[key] = { parameter, value: made.box.value };
        remember("parameters", this.#settings);
      };
      made.field.addEventListener("input", keep);
      if (!earlier) keep();
      return made;
    });
    element("sliders").replaceChildren(...this.rows.map((row) => row.field));
  }
}
