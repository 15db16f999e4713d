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

/**
 * The last step of EM itself. Any that follow join its clusters into groups.
 * @param {Step[]} steps
 */
export function lastOfEm(steps) {
  return steps.length - 1 - steps.filter(([, phase]) => ["join", "groups"].includes(phase)).length;
}

/** @param {Step[]} steps @param {number} step */
export function stepName(steps, step) {
  const [iteration, phase] = steps[step];
  const last = lastOfEm(steps);
  if (phase === "groups") return "Answer";
  if (phase === "join") return `Join ${step - last} of ${steps.length - last - 2}`;
  return step ? `${phase} step ${iteration} of ${steps[last][0]}` : "Start";
}

const EXPLAINED = 4; // half steps that a lecturer talks through, before the rest plays

/**
 * The next step at which a lesson's clicker pauses, in a direction of 1 or −1, if there is one.
 * @param {Step[]} steps @param {number} step @param {number} direction
 */
export function nextPause(steps, step, direction) {
  const last = lastOfEm(steps);
  const pauses = [...steps.keys()].filter((each) => each <= EXPLAINED || each >= last);
  return direction > 0
    ? pauses.find((each) => each > step)
    : pauses.findLast((each) => each < step);
}

/** @param {Step[]} steps @param {number} iteration */
export function stepNear(steps, iteration) {
  const gaps = steps.map((_, step) => Math.abs(halfStep(steps, step) / 2 - iteration));
  return Math.max(gaps.indexOf(Math.min(...gaps)), 0);
}
