// Reads numbers as people type them, and asks where that could mean two things.

/** @import { Problem } from "./api.js" */

/** A whole number with a mark between its thousands, such as 10,000 or 10.000. */
const GROUPED = /^[1-9]\d{0,2}([,.\s'’_]\d{3})+$/;

/**
 * The digits of a whole number, or `null` if `text` is none.
 * @param {string} text
 */
export function wholeNumber(text) {
  const typed = text.trim();
  if (GROUPED.test(typed)) return typed.replace(/\D/g, "");
  return /^\d+$|^\d+(\.\d+)?e\+?\d+$/i.test(typed) ? typed.replace(/^0+(?=\d)/, "") : null;
}

/**
 * The items of a list of sizes, and a question if a mark in it could also stand between thousands.
 * @param {string} text
 * @returns {{ sizes: string[], question: Problem | null }}
 */
export function sizeList(text) {
  const sizes = text.split(/[\s,;]+/).filter(Boolean);
  const doubtful = text.match(/(?<![\d.])\d{1,3}([,.\s]\d{3}(?!\d))+/)?.[0];

  // 100,200,500 is plain enough: it rises, and has the one kind of mark throughout.
  const marks = new Set(text.trim().match(/[\s,;.]+/g));
  const rises = sizes.every(
    (size, i) => !size.startsWith("0") && (i === 0 || Number(size) > Number(sizes[i - 1])),
  );
  if (!doubtful || (sizes.length > 2 && marks.size === 1 && rises)) return { sizes, question: null };

  const parts = doubtful.split(/\D/);
  const several = parts.some((part) => part.startsWith("0"))
    ? ""
    : `, or \`${parts.join(", ")}\` for several`;
  const fix = `write \`${parts.join("")}\` for one${several}`;
  return { sizes, question: { message: `is \`${doubtful}\` one size?`, fix } };
}

/**
 * A question, if a comma in the marks of a missing value could be a decimal comma or stand between two marks.
 * @param {string} text
 * @returns {Problem | null}
 */
export function missingQuestion(text) {
  const doubtful = text.match(/-?[\d.]+(,-?[\d.]+)+/)?.[0];
  if (!doubtful) return null;

  const one = /^-?\d+,\d+$/.test(doubtful) ? `, or \`${doubtful.replace(",", ".")}\` for one` : "";
  const fix = `write \`${doubtful.replaceAll(",", ", ")}\` for several${one}`;
  return { message: `is \`${doubtful}\` several values?`, fix };
}
