import assert from "node:assert/strict";
import { test } from "node:test";

import {
  halfStep,
  lastOfEm,
  nextPause,
  stepName,
  stepNear,
} from "../../../../emlib/figures/player/web/steps.js";

const STEPS = [
  [0, "start"],
  ...[1, 2, 10].flatMap((i) => [
    [i, "E"],
    [i, "M"],
  ]),
];

test("kept steps know their place in a run with iterations left out", () => {
  assert.deepEqual(
    STEPS.map((_, step) => halfStep(STEPS, step)),
    [0, 1, 2, 3, 4, 19, 20],
  );
});

test("seeking an iteration finds the nearest kept step", () => {
  assert.deepEqual(
    [-3, 0.6, 5, 7, 99].map((at) => stepNear(STEPS, at)),
    [0, 1, 4, 5, 6],
  );
});

test("a drawing with no run yet is at the start", () => {
  assert.deepEqual([halfStep([], 0), stepNear([], 3)], [0, 0]);
});

test("joins follow the last M step, and are counted by themselves", () => {
  /** @type {import("../../../../emlib/figures/player/web/types.js").Step[]} */
  const joined = [
    [0, "start"],
    [1, "E"],
    [1, "M"],
    [1, "join"],
    [1, "join"],
    [1, "groups"],
  ];
  assert.equal(lastOfEm(joined), 2);
  assert.equal(halfStep(joined, 4), halfStep(joined, 2));
  assert.deepEqual(
    joined.map((_, step) => stepName(joined, step)),
    ["Start", "E step 1 of 1", "M step 1 of 1", "Join 1 of 2", "Join 2 of 2", "Answer"],
  );
});

test("a clicker pauses through two iterations, at the end of EM and at each join", () => {
  const em = [1, 2, 3, 4, 5].flatMap((i) => ["E", "M"].map((phase) => [i, phase]));
  const steps = [[0, "start"], ...em, [5, "join"], [5, "groups"]];
  const pauses = (from, direction) => {
    const next = nextPause(steps, from, direction);
    return next === undefined ? [] : [next, ...pauses(next, direction)];
  };
  assert.deepEqual(pauses(0, 1), [1, 2, 3, 4, 10, 11, 12]);
  assert.deepEqual(pauses(7, -1), [4, 3, 2, 1, 0]);
});
