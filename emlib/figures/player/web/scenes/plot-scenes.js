// The scenes with axes: the scatter, and the histogram for one dimension.
//
// A scene is drawn from a `moment`: the two frames being blended, how far, and the blended state.

import { Axes } from "../drawing/axes.js";
import { Cloud } from "./cloud.js";
import { ELLIPSE, drawContours, drawRegions } from "./fields.js";
import { rgba } from "../drawing/look.js";
import { drawBadge, drawFlag, traceShape } from "../drawing/marks.js";
import { clamp, lerp } from "../numbers.js";
/** @import { Look } from "../drawing/look.js" */
/** @import { Context, Highlights, Moment, Plotly, Run } from "../types.js" */

export class PlotScene {
  /** @param {HTMLElement} host @param {Plotly} Plotly @param {() => void} redraw */
  constructor(host, Plotly, redraw) {
    this.axes = new Axes(host, Plotly, () => {
      this.locate();
      redraw();
    });
    this.key = ""; // of what the axes were last drawn for
    this.ground = this.axes.addLayer();
    this.cloud = new Cloud(this.axes.addLayer());
    this.marks = this.axes.addLayer();
    /** @type {number[][]} */
    this.colors = null;
    this.unfitted = null; // points being drawn, which no fit has seen yet
  }

  /** @param {Run} run @param {string[]} layers @param {Look} look */
  async layOut(run, layers, look) {
    this.run = run;
    this.layers = layers;
    this.look = look;
    this.still = run.scene;
    const { xTitle, yTitle, xRange, yRange, oneUnit } = this.still;
    const extra = oneUnit ? { scaleanchor: "x" } : this.yAxis();
    const layout = {
      margin: { l: look.size * 3.4, r: 6, t: 6, b: look.size * 2.8 },
      xaxis: Axes.axis(look, xTitle, xRange),
      yaxis: Axes.axis(look, yTitle, yRange, extra),
    };
    const key = JSON.stringify([
      layout,
      look.key,
      this.axes.host.clientWidth,
      this.axes.host.clientHeight,
    ]);
    if (key === this.key && this.axes.ready) return this.locate();
    this.key = key;
    await this.axes.draw(look, [{ x: [], y: [], type: "scatter" }], layout, true);
  }

  yAxis() {
    return {};
  }

  /** @type {(point: number[], index: number) => number} where a point not yet fitted is shown */
  heightOf() {
    throw new Error("Each kind of plot has its own.");
  }

  /** @type {(state: Float64Array) => number[][]} in pixels */
  centers() {
    throw new Error("Each kind of plot has its own.");
  }

  /** @type {(context: Context, moment: Moment) => void} */
  drawModel() {
    throw new Error("Each kind of plot has its own.");
  }

  locate() {
    const { x, y } = this.unfitted ?? this.still;
    this.cloud.locate(x, y, this.axes, this.look);
    this.grounded = null;
  }

  /** @param {number[][]} points */
  showUnfitted(points) {
    this.unfitted = points && {
      x: points.map(([x]) => x),
      y: points.map((p, i) => this.heightOf(p, i)),
    };
    if (this.axes.ready) this.locate();
  }

  /** @param {Moment} moment @param {Highlights} [highlights] */
  draw(moment, highlights) {
    if (!this.axes.ready) return;
    const context = this.marks.clear();
    if (this.unfitted || !moment) {
      this.ground.clear();
      this.cloud.paint([], [], null, null, 1);
      return;
    }
    const { identity, colors, from, to, t } = moment;
    const { responsibilities } = this.run;
    if (colors.join() !== this.colors?.join()) this.grounded = null;
    this.colors = colors;
    this.cloud.paint(identity, colors, responsibilities[from.eStep], responsibilities[to.eStep], t);
    this.drawModel(context, moment);
    const centers = this.centers(moment.state);
    centers.forEach(([x, y], c) => {
      if (highlights.cluster === c) this.drawRing(context, x, y, this.look.size * 0.75 + 4);
      context.globalAlpha = moment.opacity[c];
      drawBadge(context, this.look, identity[c], x, y);
      context.globalAlpha = 1;
    });
    for (const [c, kind] of moment.to.marks) {
      const [x, y] = centers[c];
      const [width, height] = [this.marks.width, this.marks.height];
      drawFlag(context, this.look, kind, clamp(x, 40, width - 40), clamp(y - 26, 12, height - 12));
    }
    for (const row of highlights.rows) {
      this.drawRing(context, this.cloud.px[row], this.cloud.py[row], this.cloud.radius + 4);
    }
  }

  /** @param {Context} context @param {number} x @param {number} y @param {number} radius */
  drawRing(context, x, y, radius) {
    traceShape(context, "circle", x, y, radius);
    context.strokeStyle = rgba(this.look.ink, 1);
    context.lineWidth = 2;
    context.stroke();
  }

  /** @param {PointerEvent} event */
  rowAt(event) {
    if (!this.axes.ready || this.unfitted) return -1;
    const at = this.marks.locate(event);
    return this.marks.contains(at) ? this.cloud.nearest(at) : -1;
  }

  destroy() {
    this.axes.destroy();
  }
}

export class ScatterScene extends PlotScene {
  /** @param {number[]} point */
  heightOf(point) {
    return point[1];
  }

  /** @param {Float64Array} state */
  centers(state) {
    return Array.from({ length: state.length / ELLIPSE }, (_, c) => [
      this.axes.px(state[c * ELLIPSE]),
      this.axes.py(state[c * ELLIPSE + 1]),
    ]);
  }

  /** @param {Float64Array} state @param {number} cluster @param {number[]} point */
  withCenter(state, cluster, [x, y]) {
    const moved = state.slice();
    moved.set([x, y], cluster * ELLIPSE);
    return moved;
  }

  /** @param {Context} context @param {Moment} moment */
  drawModel(context, moment) {
    const { state, floor } = moment;
    if (this.grounded !== state) {
      this.grounded = state;
      const ground = this.ground.clear();
      if (this.layers.includes("regions")) {
        drawRegions(ground, state, this.axes, this.colors, floor, !this.run.states.includes(state));
      }
      if (this.still.ellipses && this.layers.includes("contours")) {
        drawContours(ground, state, this.axes, this.still.contours, floor, this.look);
      }
    }
    const reached = moment.t < 1 ? Math.min(moment.from.state, moment.to.state) : moment.to.state;
    const past = this.run.states.slice(0, reached + 1).map((each) => this.centers(each));
    this.centers(state).forEach((center, c) => {
      if (!moment.opacity[c]) return;
      context.globalAlpha = moment.opacity[c];
      if (this.still.ellipses) this.drawEllipses(context, state, c, center);
      if (moment.to.identity) return; // nothing moves any more, and trails would hide the joins
      this.drawTrail(context, [...past.map((centers) => centers[c]), center], this.colors[c]);
    });
    context.globalAlpha = 1;
  }

  /**
   * @param {Context} context
   * @param {Float64Array} state
   * @param {number} cluster
   * @param {number[]} point
   */
  drawEllipses(context, state, cluster, [x, y]) {
    const [a, b, c, radius] = state.subarray(cluster * ELLIPSE + 2);
    const { xScale, yScale } = this.axes;
    for (const { size, width, dash, tint } of [
      { size: radius, width: 1.5, dash: [6, 5], tint: 0.045 },
      { size: 1, width: 2.5, dash: [], tint: 0.12 },
    ]) {
      context.beginPath();
      for (let i = 0; i < 72; i++) {
        const [u, v] = [Math.cos((i * Math.PI) / 36) * size, Math.sin((i * Math.PI) / 36) * size];
        context.lineTo(x + a * u * xScale, y + (b * u + c * v) * yScale);
      }
      context.closePath();
      context.fillStyle = rgba(this.colors[cluster], tint);
      context.fill();
      // Dashes along an ellipse far larger than the plot take very long to draw.
      context.setLineDash(
        Math.abs(a * size * xScale) + Math.abs(c * size * yScale) < 1e4 ? dash : [],
      );
      context.strokeStyle = rgba(this.colors[cluster], 1);
      context.lineWidth = width;
      context.stroke();
    }
    context.setLineDash([]);
  }

  /** @param {Context} context @param {number[][]} path @param {number[]} color */
  drawTrail(context, path, color) {
    context.lineJoin = "round";
    context.beginPath();
    for (const [x, y] of path) context.lineTo(x, y);
    for (const { stroke, width } of [
      { stroke: rgba(this.look.paper, 0.75), width: 4.5 },
      { stroke: rgba(this.look.ink, 0.75), width: 1.5 },
    ]) {
      context.strokeStyle = stroke;
      context.lineWidth = width;
      context.stroke();
    }
    context.fillStyle = rgba(color, 1);
    let last = path.at(-1);
    for (const [x, y] of path.slice(0, -1)) {
      if (Math.hypot(x - last[0], y - last[1]) < 8) continue;
      last = [x, y];
      traceShape(context, "circle", x, y, 2.6);
      context.fill();
      context.stroke();
    }
  }
}

export class LineScene extends PlotScene {
  yAxis() {
    return {
      fixedrange: true,
      zeroline: true,
      zerolinecolor: rgba(this.look.ink, 0.35),
      showticklabels: false,
      showgrid: false,
      showline: false,
    };
  }

  /** @param {number[]} point @param {number} index */
  heightOf(point, index) {
    return this.still.yRange[0] * (0.2 + 0.6 * ((index * 0.6180339887) % 1));
  }

  /**
   * Each cluster's center, and the x and y of its curve.
   * @param {Float64Array} state
   */
  curves(state) {
    const size = state.length / this.run.k;
    return Array.from({ length: this.run.k }, (_, c) => {
      const own = state.subarray(c * size, (c + 1) * size);
      return {
        center: own[0],
        x: own.subarray(1, (size + 1) / 2),
        y: own.subarray((size + 1) / 2),
      };
    });
  }

  /** @param {Float64Array} state */
  centers(state) {
    return this.curves(state).map(({ center }) => [this.axes.px(center), this.axes.py(0)]);
  }

  /** @param {Float64Array} state @param {number} cluster @param {number[]} point */
  withCenter(state, cluster, [x]) {
    const moved = state.slice();
    const curve = this.curves(moved)[cluster];
    curve.x.forEach((value, i) => (curve.x[i] = value + x - curve.center));
    moved[(cluster * state.length) / this.run.k] = x;
    return moved;
  }

  /** @param {Context} context @param {Moment} moment */
  drawModel(context, moment) {
    const ground = this.ground.clear();
    const curves = this.curves(moment.state);
    const heights = curves.map((curve) => this.heightsByPixel(curve));
    if (moment.floor) heights.push(heights[0].map(() => moment.floor));
    if (this.layers.includes("regions")) this.drawBands(ground, curves, heights);
    this.drawBars(ground, moment);
    if (!this.still.curves) {
      curves.forEach(({ center }, c) => {
        context.fillStyle = rgba(this.colors[c], 1);
        context.fillRect(this.axes.px(center) - 1, 0, 2, this.axes.py(0));
      });
      return;
    }
    const sum = heights[0].map((_, px) => heights.reduce((total, own) => total + own[px], 0));
    heights.forEach((own, c) => this.drawCurve(context, own, rgba(this.colors[c], 1), 2.5, []));
    this.drawCurve(context, sum, rgba(this.look.ink, 0.85), 1.5, [5, 4]);
  }

  /**
   * A curve's height at each pixel. One narrower than a pixel still shows as a spike.
   * @param {{ x: Float64Array, y: Float64Array }} curve
   */
  heightsByPixel({ x, y }) {
    const heights = new Float64Array(this.marks.width + 1);
    for (let i = 1; i < x.length; i++) {
      const [left, right] = [this.axes.px(x[i - 1]), this.axes.px(x[i])];
      for (let px = Math.max(0, Math.ceil(left)); px <= right && px < heights.length; px++) {
        heights[px] = Math.max(heights[px], lerp(y[i - 1], y[i], (px - left) / (right - left)));
      }
      const nearest = Math.round(left);
      if (right - left < 0.3 && nearest in heights)
        heights[nearest] = Math.max(heights[nearest], y[i - 1]);
    }
    return heights;
  }

  /**
   * @param {Context} context
   * @param {Float64Array} heights
   * @param {string} color
   * @param {number} width
   * @param {number[]} dash
   */
  drawCurve(context, heights, color, width, dash) {
    context.beginPath();
    /** @param {number} px */
    const visible = (px) => heights[px] * -this.axes.yScale > 0.15;
    heights.forEach((height, px) => {
      const y = Math.max(this.axes.py(height), -10);
      if (visible(px) || visible(px - 1)) context.lineTo(px, y);
      else context.moveTo(px, y);
    });
    Object.assign(context, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
    context.setLineDash(dash);
    context.stroke();
    context.setLineDash([]);
  }

  /** @param {Context} context @param {Moment} moment */
  drawBars(context, { from, to, t }) {
    const { edges, heights } = this.still;
    const [before, after] = [this.run.bins[from.eStep], this.run.bins[to.eStep]];
    heights.forEach((height, bin) => {
      const left = this.axes.px(edges[bin]) + 0.5;
      const width = Math.max(this.axes.px(edges[bin + 1]) - left - 0.5, 0.5);
      let top = 0;
      /** @param {number} part @param {number[]} color */
      const stack = (part, color) => {
        context.fillStyle = rgba(color, 0.38);
        context.fillRect(left, this.axes.py(top), width, part * this.axes.yScale);
        top += part;
      };
      this.colors.forEach((color, c) => {
        const at = c * heights.length + bin;
        stack(lerp(before?.[at] ?? 0, after?.[at] ?? 0, t), color);
      });
      stack(Math.max(height - top, 0), this.look.neutral);
    });
  }

  /**
   * @param {Context} context
   * @param {{ center: number }[]} curves
   * @param {Float64Array[]} heights
   */
  drawBands(context, curves, heights) {
    for (let px = 0; px < this.ground.width; px++) {
      const byHeight = this.still.curves && heights.some((own) => own[px] > 0);
      const scores = byHeight
        ? heights.map((own) => own[px])
        : curves.map(({ center }) => -Math.abs(this.axes.px(center) - px));
      context.fillStyle = rgba(this.colors[scores.indexOf(Math.max(...scores))], 0.1);
      context.fillRect(px, 0, 1, this.ground.height);
    }
  }
}
