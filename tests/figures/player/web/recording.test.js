import assert from "node:assert/strict";
import { test } from "node:test";

import { recordedSteps } from "../../../../emlib/figures/player/web/saving/recording.js";

function run(iterations, joins) {
  const halves = Array.from({ length: 2 * iterations }, (_, i) => [1 + (i >> 1), "EM"[i % 2]]);
  const ending = joins ? [...Array(joins).fill([iterations, "join"]), [iterations, "groups"]] : [];
  return [[0, "start"], ...halves, ...ending];
}

test("a short run is recorded whole", () => {
  assert.deepEqual(recordedSteps(run(2, 1)), [0, 1, 2, 3, 4, 5, 6]);
});

test("any run keeps its beginning, the end of EM and its last step, in at most 32", () => {
  for (let iterations = 1; iterations < 200; iterations++) {
    for (const joins of [0, 3, 29]) {
      const steps = run(iterations, joins);
      const kept = recordedSteps(steps);
      assert.ok(kept.length <= 32 && kept.length >= Math.min(steps.length, 24));
      for (const step of [0, 1, 2, 2 * iterations, steps.length - 1])
        assert.ok(kept.includes(step));
    }
  }
});
