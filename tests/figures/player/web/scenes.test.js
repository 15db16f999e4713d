import assert from "node:assert/strict";
import { test } from "node:test";

import { plotlyText } from "../../../../emlib/figures/player/web/drawing/axes.js";
import { closeUp } from "../../../../emlib/figures/player/web/scenes/curve.js";
import { sweepHeights } from "../../../../emlib/figures/player/web/scenes/fields.js";
import { pointAt } from "../../../../emlib/figures/player/web/handles.js";
import { barTicks, barValue } from "../../../../emlib/figures/player/web/scenes/panel-scenes.js";

test("a column's name reaches Plotly with no markup, template or formula in it", () => {
  assert.equal(plotlyText("<b>&%{x}$é"), "&#60;b&#62;&#38;&#37;{x}&#36;é");
});

test("the curve leaves a very poor start off its axis, and only that", () => {
  const x = [0, 1, 2, 3, 4];
  const [low, high] = closeUp(x, [-100, -10, -4, -1, 0]);
  assert.ok(-100 < low && low < -10 && high > 0);
  const [bottom, top] = closeUp(x, [100, 10, 4, 1, 0]);
  assert.ok(bottom < 0 && 10 < top && top < 100);
  assert.equal(closeUp(x, [-15, -10, -4, -1, 0]), undefined);
});

test("heights are the log densities of a Gaussian and of a t", () => {
  // The factor [[2, 0], [1, 3]] gives the covariance [[4, 2], [2, 10]], of determinant 36.
  const cluster = (dof) => [1, -1, 2, 1, 3, 0, -0.5, dof];
  const axes = { box: { width: 2, height: 1 }, x0: 0, y1: 3, xScale: 0.5, yScale: -1 };
  const found = [];
  const state = Float64Array.of(...cluster(0), ...cluster(5));
  assert.deepEqual(
    sweepHeights(state, axes, 1, (heights) => found.push(...heights)),
    [3, 2],
  );
  const expected = [3, 2].flatMap((y) =>
    [0, 2, 4].flatMap((x) => {
      const [dx, dy] = [x - 1, y + 1];
      const squared = (10 * dx * dx - 4 * dx * dy + 4 * dy * dy) / 36;
      return [-0.5 - squared / 2, -0.5 - 3.5 * Math.log(1 + squared / 5)];
    }),
  );
  expected.forEach((height, i) => assert.ok(Math.abs(found[i] - height) < 1e-12));
});

test("a dragged center has no more digits than a pixel resolves", () => {
  const axes = { xScale: 80, yScale: -0.5, data: () => [1.23456, 987.654] };
  assert.deepEqual(pointAt(axes, [0, 0]), [1.23, 988]);
});

test("bars of probabilities run from 0 to 1", () => {
  assert.deepEqual(barTicks(1), ["0", "½", "1"]);
  assert.deepEqual([barValue(0.5, 1, false), barValue(0.5, 1, true)], ["0.50", "0.500"]);
});

test("other bars have plain numbers, with digits to suit their size", () => {
  assert.deepEqual(barTicks(25), ["0", "12.5", "25"]);
  assert.deepEqual(barTicks(0.05), ["0", "0.025", "0.05"]);
  assert.deepEqual(barTicks(50000), ["0", "25K", "50K"]);
  const values = [1e-9, 0.456, 3.14159, 12.345, 1234.5].map((value) => barValue(value, 2000, true));
  assert.deepEqual(values, ["0", "0.46", "3.14", "12.3", "1,235"]);
});
