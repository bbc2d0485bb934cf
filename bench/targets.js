import { succeeded } from './measure.js';
import { rounded } from './table.js';

/**
 * @typedef {object} Target
 * @property {string} title
 * @property {number} [atMost]
 * @property {number} [atLeast]
 * @property {[problem: string, label: string][]} needs The outcomes that the figure is made of.
 * @property {(...outcomes: import('./measure.js').Outcome[]) => number} figure Takes them in that order.
 */

export const TARGET_HEADER = ['figure', 'target', 'measured', 'verdict'];

/** A row under `TARGET_HEADER`. A failure of ours misses the target, and a peer's leaves it not measured. */
export function judge({ title, atMost, atLeast, needs, figure }, results) {
  const row = (measured, verdict) => [
    title,
    atLeast ? `>= ${rounded(atLeast)}` : `<= ${rounded(atMost)}`,
    measured,
    verdict,
  ];
  const inputs = needs.map(([problem, label]) => ({ problem, label, outcome: results[problem]?.[label] }));
  const lacking = inputs.filter(({ outcome }) => !succeeded(outcome));
  const ours = lacking.find(({ outcome }) => outcome && !outcome.peer);
  if (ours) return row(`${ours.problem}: ${ours.outcome.failure ?? 'error'}`, 'missed');
  if (lacking.length === inputs.length) return row('-', 'not measured');
  if (lacking.length > 0) return row(`no ${lacking[0].label} on ${lacking[0].problem}`, 'not measured');
  const value = figure(...inputs.map(({ outcome }) => outcome));
  if (!Number.isFinite(value)) return row('-', 'not measured');
  return row(rounded(value), (atLeast ? value >= atLeast : value <= atMost) ? 'met' : 'missed');
}

/** Each label on each problem, problem by problem. */
export const each = (problems, labels) => problems.flatMap((problem) => labels.map((label) => [problem, label]));

/** A target's figure: the greatest value of `figure` over the outcomes. */
export const worst =
  (figure) =>
  (...outcomes) =>
    Math.max(...outcomes.map(figure));

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
