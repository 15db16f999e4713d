// The objective over two parameters, as contours, with the run's path on it.

import { Axes } from "../drawing/axes.js";
import { rgba } from "../drawing/look.js";
import { drawText, traceShape } from "../drawing/marks.js";
import { element } from "../elements.js";
import { pointAt } from "../handles.js";
import { clamp, lerp } from "../numbers.js";
import { traceContours } from "./fields.js";
/** @import { Look } from "../drawing/look.js" */
/** @import Player from "../player.js" */
/** @import { Context, Moment, Terrain } from "../types.js" */

const EARLIER_PATHS = 12;
const SNAP = 0.1; // the lesson rounds a click to this
const [GROUND, RIVAL] = [2, 4]; // among the clusters' colors

/**
 * A path as far as an iteration, which need not be whole. One that has ended stays.
 * @param {number[][]} points @param {number} iteration
 */
function pathUntil(points, iteration) {
  const whole = Math.min(Math.floor(iteration), points.length - 1);
  const [from, to] = [points[whole], points[whole + 1] ?? points[whole]];
  const tip = from.map((value, axis) => lerp(value, to[axis], iteration % 1));
  return [...points.slice(0, whole + 1), tip];
}

export class Landscape {
  /** @param {Element} parent @param {Player} player */
  constructor(parent, player) {
    this.host = element(parent, "div", "em-host em-landscape", {
      "data-testid": "em-landscape",
      role: "img",
    });
    this.axes = new Axes(this.host, player.Plotly, () => {
      this.drawGround();
      player.redraw();
    });
    this.ground = this.axes.addLayer();
    this.marks = this.axes.addLayer();
    /** @type {number[][][]} the paths from starts that were tried before */
    this.earlier = [];
    this.viewId = "";
    /** @type {number[] | null} */
    this.clicked = null;
    this.host.onclick = (event) => {
      const at = this.marks.locate(event);
      if (!this.axes.ready || !this.marks.contains(at)) return;
      this.clicked = pointAt(this.axes, at);
      player.send({ type: "start", at: this.clicked });
    };
  }

  /** Whether the run that has just come is the one that a click asked for. */
  startsAtClick() {
    const [clicked, start] = [this.clicked, this.terrain.paths[0].points[0]];
    this.clicked = null;
    return clicked?.every((value, axis) => Math.abs(value - start[axis]) < SNAP);
  }

  /** @param {Terrain} terrain @param {string} viewId @param {Look} look */
  async layOut(terrain, viewId, look) {
    if (viewId !== this.viewId) this.earlier = [];
    else if (terrain !== this.terrain && this.walked) this.earlier.push(this.walked);
    this.earlier = this.earlier.slice(-EARLIER_PATHS);
    this.terrain = terrain;
    this.viewId = viewId;
    this.look = look;
    this.walked = null;
    // The plot is square, so that the steepest way up is at right angles to the contours.
    const [left, bottom, edge] = [look.size * 3.4, look.size * 2.8, 6];
    const spare = this.host.clientWidth - left - (this.host.clientHeight - bottom);
    const [across, down] = [Math.max(spare, 0) / 2, Math.max(-spare, 0) / 2];
    const [xaxis, yaxis] = terrain.titles.map((title) =>
      Axes.axis(look, title, terrain.range, { showgrid: false }),
    );
    const margin = { l: left + across, r: edge + across, t: edge + down, b: bottom + down };
    const layout = { margin, xaxis, yaxis };
    await this.axes.draw(look, [{ x: [], y: [], type: "scatter" }], layout, false);
  }

  /** Higher ground is more strongly tinted. */
  drawGround() {
    const { heights, contours, peaks } = this.terrain;
    const { look, axes } = this;
    const size = Math.sqrt(heights.length);
    const image = new ImageData(size, size);
    heights.forEach((height, at) => {
      const above = contours.findLastIndex((contour) => contour <= height);
      const [low, high] = [contours[above], contours[above + 1]];
      const rank = above + 1 + ((height - low) / (high - low) || 0);
      image.data.set([...look.colors[GROUND], 150 * (rank / contours.length) ** 2], 4 * at);
    });
    const tile = new OffscreenCanvas(size, size);
    tile.getContext("2d").putImageData(image, 0, 0);
    const context = this.ground.clear();
    const [width, height] = [axes.box.width / (size - 1), axes.box.height / (size - 1)];
    context.save();
    context.transform(1, 0, 0, -1, 0, axes.box.height); // the grid begins at the bottom
    context.drawImage(tile, -width / 2, -height / 2, size * width, size * height);
    traceContours(context, heights, size, size, contours, [width, height]);
    Object.assign(context, { strokeStyle: rgba(look.ink, 0.28), lineWidth: 1 });
    context.stroke();
    context.restore();
    for (const path of this.earlier) this.drawLine(context, path, rgba(look.ink, 0.4), 1.5);
    for (const { at, name } of peaks) {
      const [x, y] = [axes.px(at[0]), axes.py(at[1])];
      traceShape(context, "triangle-up", x, y, look.size * 0.36);
      context.fillStyle = rgba(look.ink, 0.9);
      context.fill();
      if (name) this.drawLabel(context, name, x, y - look.size * 1.3, look.ink);
    }
  }

  /** @param {Moment} moment */
  draw({ from, to, t }) {
    if (!this.axes.ready) return;
    const { look, axes } = this;
    const context = this.marks.clear();
    const iteration = lerp(Math.floor(from.index / 2), Math.floor(to.index / 2), t);
    const paths = this.terrain.paths.map(({ points }) => pathUntil(points, iteration));
    for (const [which, path] of [...paths.entries()].reverse()) {
      const color = which ? look.colors[RIVAL] : look.ink;
      this.drawLine(context, path, rgba(look.paper, 0.7), 5);
      this.drawLine(context, path, rgba(color, 1), 2.25);
      context.fillStyle = rgba(color, 1);
      for (const [x, y] of path) {
        traceShape(context, "circle", axes.px(x), axes.py(y), 3);
        context.fill();
      }
      const [x, y] = [axes.px(path.at(-1)[0]), axes.py(path.at(-1)[1])];
      traceShape(context, which ? "diamond" : "circle", x, y, look.size * 0.45);
      context.strokeStyle = rgba(look.paper, 1);
      context.fill();
      context.stroke();
      const { name } = this.terrain.paths[which];
      // Nearer to the page's text in color, or it would be too faint to read.
      const ink = color.map((channel, i) => lerp(channel, look.ink[i], 0.35));
      if (which) this.drawLabel(context, name, x + look.size * 3.7, y, ink);
      else this.drawLabel(context, name, x, y + look.size * 1.2, ink);
    }
    if (iteration > 0) this.walked = paths[0];
    const place = paths[0].at(-1).map((value) => value.toFixed(2));
    this.host.ariaLabel = `Contours of the log-likelihood. EM is at ${place.join(", ")}.`;
  }

  /** @param {Context} context @param {number[][]} path @param {string} color @param {number} width */
  drawLine(context, path, color, width) {
    context.beginPath();
    for (const [x, y] of path) context.lineTo(this.axes.px(x), this.axes.py(y));
    Object.assign(context, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
    context.stroke();
  }

  /**
   * It stays within the plot.
   * @param {Context} context
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {number[]} color
   */
  drawLabel(context, text, x, y, color) {
    const { look, marks } = this;
    context.font = look.font(0.82, 600);
    const [width, height] = [context.measureText(text).width + 8, look.size * 1.1];
    x = clamp(x, width / 2, marks.width - width / 2);
    y = clamp(y, height / 2, marks.height - height / 2);
    context.beginPath();
    context.roundRect(x - width / 2, y - height / 2, width, height, 4);
    context.fillStyle = rgba(look.paper, 0.75);
    context.fill();
    drawText(context, text, x, y, rgba(color, 1), "center");
  }

  destroy() {
    this.axes.destroy();
  }
}
