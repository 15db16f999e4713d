// A scatter in which the rows that lack their y are rings, each at its latest expected value.

import { rgba } from "../drawing/look.js";
import { traceShape } from "../drawing/marks.js";
import { lerp } from "../numbers.js";
import { ScatterScene } from "./plot-scenes.js";
/** @import { Context, Moment } from "../types.js" */

export class BlanksScene extends ScatterScene {
  /** @param {Context} context @param {Moment} moment */
  drawModel(context, moment) {
    super.drawModel(context, moment);
    const { x, guesses } = this.still.blanks;
    // The first guess is the start's, and each E step adds one.
    const [before, after] = [moment.from, moment.to].map((frame) => guesses[frame.eStep + 1]);
    const doubt = lerp(before.deviation, after.deviation, moment.t) * this.axes.yScale;
    x.forEach((value, row) => {
      const px = this.axes.px(value);
      const py = this.axes.py(lerp(before.y[row], after.y[row], moment.t));
      context.fillStyle = rgba(this.look.ink, 0.3);
      context.fillRect(px - 0.5, py - doubt, 1, 2 * doubt);
      traceShape(context, "circle", px, py, this.cloud.radius);
      context.fillStyle = rgba(this.look.paper, 1);
      context.strokeStyle = rgba(this.look.ink, 0.9);
      context.lineWidth = 1.5;
      context.fill();
      context.stroke();
    });
  }
}
