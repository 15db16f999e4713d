import assert from "node:assert/strict";
import { test } from "node:test";

import {
  blendStates,
  clamp,
  ease,
  readable,
} from "../../../../emlib/figures/player/web/numbers.js";

test("a blend runs straight from one state to the next and leaves both as they are", () => {
  const [from, to] = [Float64Array.of(0, 10), Float64Array.of(4, -10)];
  assert.deepEqual([...blendStates(from, to, 0)], [0, 10]);
  assert.deepEqual([...blendStates(from, to, 0.25)], [1, 5]);
  assert.deepEqual([...from, ...to], [0, 10, 4, -10]);
});

test("a finished blend is the very state, by which a scene knows that it is still", () => {
  const [from, to] = [Float64Array.of(0), Float64Array.of(4)];
  assert.equal(blendStates(from, to, 1), to);
  assert.equal(blendStates(to, to, 0.5), to);
});

test("easing starts and ends slowly", () => {
  assert.deepEqual([0, 0.5, 1].map(ease), [0, 0.5, 1]);
  assert.ok(ease(0.1) < 0.05 && ease(0.9) > 0.95);
});

test("clamping keeps to both bounds", () => {
  assert.deepEqual(
    [-1, 2, Infinity].map((value) => clamp(value, 0, 5)),
    [0, 2, 5],
  );
});

test("cells are written with six digits, a true minus, and every digit of a whole number", () => {
  assert.deepEqual([-1.23456789, 1234567, 0.000012345, NaN].map(readable), [
    "−1.23457",
    "1,234,567",
    "0.000012345",
    "missing",
  ]);
});
