// A slider and a box for each parameter. The box has the value, and may go beyond the slider.

import { element, make } from "./dom.js";

/** @import { Family, Parameter } from "./api.js" */

/** @type {Record<string, number[]>} Starting values, where `usualValue` would give a dull or an invalid member. */
const STARTS = {
  Beta: [5, 3],
  ChiSquared: [4],
  DiscreteUniform: [1, 6],
  F: [5, 10],
  Frechet: [5, 1],
  InverseGamma: [5, 2],
  LogNormal: [0, 0.5],
  Lomax: [5, 2],
  NegativeBinomial: [4, 0.4],
  Poisson: [4],
  StudentT: [5],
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
 * @param {Parameter} parameter
 * @param {string} value
 * @param {string} id
 */
function row(parameter, value, id) {
  const { min, max, step } = travel(parameter);
  const box = make("input", { id, value });
  const slider = make("input", { type: "range", step: String(step), ariaLabel: `${parameter.name}, slider` });
  const follow = () => {
    const typed = Number(box.value);
    if (!(typed > (parameter.lower ?? -Infinity) && typed < (parameter.upper ?? Infinity))) return;
    slider.min = String(Math.min(min, step * Math.floor(typed / step) || min));
    slider.max = String(Math.max(max, typed));
    slider.value = box.value;
  };
  [slider.min, slider.max] = [String(min), String(max)];
  follow();
  box.addEventListener("input", follow);
  slider.addEventListener("input", () => (box.value = String(Number(slider.valueAsNumber.toPrecision(10)))));
  const label = make("label", { htmlFor: id }, parameter.name);
  return { parameter, box, field: make("div", { className: "field slider" }, label, slider, box) };
}

export class Sliders {
  /** @type {ReturnType<typeof row>[]} */
  rows = [];
  #family = "";

  /**
   * Shows the parameters of `family`. While its definition is edited, those that are the same keep their values.
   * @param {Family} family
   */
  show(family) {
    const old = family.name === this.#family ? this.rows : [];
    this.#family = family.name;
    this.rows = family.parameters.map((parameter, i) => {
      const same = old.find((row) => JSON.stringify(row.parameter) === JSON.stringify(parameter));
      const value = same?.box.value ?? String(STARTS[family.name]?.[i] ?? usualValue(parameter));
      return row(parameter, value, `parameter-${i}`);
    });
    element("sliders").replaceChildren(...this.rows.map((row) => row.field));
  }
}
