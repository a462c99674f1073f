// Draws the density that the sliders move.

import { element, find, prose, rounded } from "./dom.js";

/**
 * @import { Answer, Shape } from "./api.js"
 * @typedef {{ left: number, right: number, top: number }} View
 */

/** The plot's edges, in the units of its viewBox. */
const BOX = { left: 38, right: 346, top: 8, bottom: 112 };

/** The width of a digit of a label, in the same units. */
const DIGIT = 6.4;

/**
 * A tick's value, in scientific notation where that is shorter by much.
 * @param {number} value
 */
function label(value) {
  const plain = rounded(value, 8);
  const scientific = Number(value.toPrecision(8)).toExponential().replace("+", "").replaceAll("-", "−");
  return plain.length > scientific.length + 1 || plain.includes("e") ? scientific : plain;
}

/** @param {number[]} ticks */
const widest = (ticks) => DIGIT * Math.max(...ticks.map((at) => label(at).length));

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function mark(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, String(value)));
  made.textContent = text;
  return made;
}

/**
 * Up to about `most` round numbers from `low` to `high`.
 * @param {number} low
 * @param {number} high
 * @param {number} most
 */
function ticks(low, high, most, leastStep = 0) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10));
  const first = Math.ceil(low / step - 0.01);
  return Array.from({ length: most + 1 }, (_, i) => (first + i) * step).filter(
    (at) => at <= high + step / 100,
  );
}

/**
 * The axes hold still while the curve is large enough in them. If they followed it, a slider for location or
 * scale would seem to do nothing.
 * @param {Shape} shape
 * @param {View | null} old
 * @returns {View}
 */
function viewOf({ points, top, discrete }, old) {
  const margin = discrete ? 0.6 : 0;
  const own = { left: points[0][0] - margin, right: points[points.length - 1][0] + margin, top: 1.1 * top };
  if (!old) return own;
  const [left, right] = [Math.min(old.left, own.left), Math.max(old.right, own.right)];
  const fills = own.right - own.left > (right - left) / 4 && own.top > old.top / 4;
  return fills ? { left, right, top: Math.max(old.top, own.top) } : own;
}

/**
 * @param {Shape} shape
 * @param {View} view
 */
function marks({ points, discrete }, view) {
  const heights = ticks(0, view.top, 4);
  const left = Math.max(BOX.left, widest(heights) + 8);

  const placesOf = (/** @type {number} */ most) => ticks(view.left, view.right, most, discrete ? 1 : 0);
  const places = placesOf(widest(placesOf(6)) > 45 ? 3 : 6);
  const right = BOX.right - Math.max(0, widest(places) / 2 - 12);

  /** @param {number} value */
  const x = (value) => left + ((value - view.left) / (view.right - view.left)) * (right - left);
  /** @param {number} value */
  const y = (value) => BOX.bottom - Math.min(value / view.top, 1.05) * (BOX.bottom - BOX.top);
  const axes = [
    ...heights.flatMap((at) => [
      mark("path", { class: at ? "rule" : "axis", d: `M${left} ${y(at)}H${right}` }),
      mark("text", { x: left - 5, y: y(at) + 3.5, "text-anchor": "end" }, label(at)),
    ]),
    ...places.flatMap((at) => [
      mark("path", { class: "axis", d: `M${x(at)} ${BOX.bottom}v4` }),
      mark("text", { x: x(at), y: BOX.bottom + 15, "text-anchor": "middle" }, label(at)),
    ]),
  ];
  if (discrete) {
    const width = Math.min(24, 0.7 * (x(points[1]?.[0] ?? points[0][0] + 1) - x(points[0][0])));
    const d = points.map(([at, height]) => `M${x(at)} ${BOX.bottom}V${y(height)}`).join("");
    return [...axes, mark("path", { class: "bars", d, "stroke-width": width })];
  }
  const line = `M${points.map(([at, height]) => `${x(at)} ${y(height)}`).join("L")}`;
  const area = `${line}V${BOX.bottom}H${x(points[0][0])}Z`;
  return [...axes, mark("path", { class: "area", d: area }), mark("path", { class: "curve", d: line })];
}

export class Density {
  /** @type {View | null} */
  #view = null;
  #family = "";

  /**
   * Draws a member of `family`, or fades the last one if there is none.
   * @param {string} family
   * @param {Answer<Shape>} answer
   */
  show(family, answer) {
    const caption = element("density-caption");
    element("density").classList.toggle("stale", !answer.ok);
    if (!answer.ok) {
      caption.replaceChildren(...prose(`No plot: ${answer.problems[0].message}`));
      return;
    }
    const { discrete, mean, sd } = answer.value;
    this.#view = viewOf(answer.value, family === this.#family ? this.#view : null);
    this.#family = family;
    find("density-plot", SVGSVGElement).replaceChildren(...marks(answer.value, this.#view));
    const centre = mean === null ? "no finite mean" : `mean ${rounded(mean)}`;
    const spread = sd === null ? "no finite variance" : `standard deviation ${rounded(sd)}`;
    caption.textContent = `${discrete ? "Probability" : "Density"} of x: ${centre}, ${spread}`;
  }
}
