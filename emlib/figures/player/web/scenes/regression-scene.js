// A mixture of regressions: each cluster is a line, in a band as wide as its rows scatter.

import { rgba } from "../drawing/look.js";
import { ScatterScene } from "./plot-scenes.js";
/** @import { Context, Moment } from "../types.js" */

const LINE = 4; // numbers a cluster: the x and y of a point on it, its slope, its deviation

export class RegressionScene extends ScatterScene {
  /** @param {Float64Array} state */
  centers(state) {
    return Array.from({ length: state.length / LINE }, (_, c) => [
      this.axes.px(state[c * LINE]),
      this.axes.py(state[c * LINE + 1]),
    ]);
  }

  /** @param {Context} context @param {Moment} moment */
  drawModel(context, { state }) {
    const ground = this.ground.clear();
    const { width } = this.marks;
    this.centers(state).forEach(([x, y], c) => {
      const [slope, deviation] = state.subarray(c * LINE + 2);
      const rise = (slope * this.axes.yScale) / this.axes.xScale;
      const [left, right] = [y - rise * x, y + rise * (width - x)];
      const half = this.still.reach * deviation * this.axes.yScale;
      /** @param {number} offset @param {number} lineWidth @param {number[]} dash */
      const stroke = (offset, lineWidth, dash) => {
        context.beginPath();
        context.moveTo(0, left + offset);
        context.lineTo(width, right + offset);
        // Dashes along a line far longer than the plot take very long to draw.
        context.setLineDash(Math.abs(right - left) < 1e4 ? dash : []);
        Object.assign(context, { strokeStyle: rgba(this.colors[c], 1), lineWidth });
        context.stroke();
      };
      ground.beginPath();
      ground.moveTo(0, left - half);
      ground.lineTo(width, right - half);
      ground.lineTo(width, right + half);
      ground.lineTo(0, left + half);
      ground.fillStyle = rgba(this.colors[c], 0.1);
      ground.fill();
      stroke(-half, 1.2, [6, 5]);
      stroke(half, 1.2, [6, 5]);
      stroke(0, 3, []);
    });
  }
}
