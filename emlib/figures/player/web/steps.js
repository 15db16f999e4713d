// The steps that the player keeps, among all the half steps of a run.

/** @import { Step } from "./types.js" */

/**
 * A kept step's index among all the run's half steps.
 * @param {Step[]} steps @param {number} step
 */
export function halfStep(steps, step) {
  const [iteration, phase] = steps[step] ?? [0, "start"];
  return 2 * iteration - (phase === "E" ? 1 : 0);
}

/** @param {Step[]} steps @param {number} iteration */
export function stepNear(steps, iteration) {
  const gaps = steps.map((_, step) => Math.abs(halfStep(steps, step) / 2 - iteration));
  return Math.max(gaps.indexOf(Math.min(...gaps)), 0);
}
