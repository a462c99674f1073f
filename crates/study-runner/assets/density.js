// Draws the density that the sliders move.

import { element, find, prose, rounded } from "./dom.js";

/**
 * @import { Answer, Shape } from "./api.js"
 * @typedef {{ left: number, right: number, top: number }} View
 */

/** The plot's edges, in the units of its viewBox. */
const BOX = { left: 38, right: 346, top: 8, bottom: 112 };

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
  /** @param {number} value */
  const x = (value) => BOX.left + ((value - view.left) / (view.right - view.left)) * (BOX.right - BOX.left);
  /** @param {number} value */
  const y = (value) => BOX.bottom - Math.min(value / view.top, 1.05) * (BOX.bottom - BOX.top);
  const axes = [
    ...ticks(0, view.top, 4).flatMap((at) => [
      mark("path", { class: at ? "rule" : "axis", d: `M${BOX.left} ${y(at)}H${BOX.right}` }),
      mark("text", { x: BOX.left - 5, y: y(at) + 3.5, "text-anchor": "end" }, rounded(at)),
    ]),
    ...ticks(view.left, view.right, 6, discrete ? 1 : 0).flatMap((at) => [
      mark("path", { class: "axis", d: `M${x(at)} ${BOX.bottom}v4` }),
      mark("text", { x: x(at), y: BOX.bottom + 15, "text-anchor": "middle" }, rounded(at, 8)),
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
