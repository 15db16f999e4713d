// The points. Stamping small masks into one image is many times faster than a path a point.

import { traceShape } from "../drawing/marks.js";
import { clamp } from "../numbers.js";
/** @import { Axes } from "../drawing/axes.js" */
/** @import { Layer } from "../drawing/layer.js" */
/** @import { Look } from "../drawing/look.js" */
/** @import { Numbers } from "../types.js" */

export class Cloud {
  /** @param {Layer} layer */
  constructor(layer) {
    this.layer = layer;
    /** @type {Map<string, Int16Array>} */
    this.masks = new Map();
    /** @type {ImageData} */
    this.image = null;
  }

  /**
   * Find each point's pixel, after the data, the zoom or the size has changed.
   * @param {Numbers} x @param {Numbers} y @param {Axes} axes @param {Look} look
   */
  locate(x, y, axes, look) {
    const { canvas, ratio } = this.layer;
    this.count = x.length;
    this.px = Float32Array.from(x, (value) => axes.px(value));
    this.py = Float32Array.from(y, (value) => axes.py(value));
    const roominess = Math.sqrt(this.layer.width * this.layer.height) / 540;
    this.radius = clamp(14.5 * this.count ** -0.235, 1.6, 7) * clamp(roominess, 0.7, 1.6);
    this.opacity = this.count > 3000 ? 0.7 : 0.85;
    this.look = look;
    this.masks.clear();
    this.reach = Math.ceil(this.radius * ratio * 1.5) + 1;
    if (this.image?.width !== canvas.width || this.image?.height !== canvas.height) {
      this.image = this.layer.context.createImageData(canvas.width, canvas.height);
    }
    // Rows come grouped by cluster; a shuffled order keeps one color from covering the rest.
    /** @param {number} i */
    const golden = (i) => (i * 0.6180339887) % 1;
    if (this.order?.length !== this.count) {
      this.order = Uint32Array.from(x, (_, i) => i).sort((a, b) => golden(a) - golden(b));
    }
    this.painted = null;
  }

  /**
   * A shape as triples of dx, dy and coverage.
   * @param {string} shape
   */
  mask(shape) {
    if (!this.masks.has(shape)) {
      const size = 2 * this.reach + 1;
      const context = new OffscreenCanvas(size, size).getContext("2d");
      traceShape(context, shape, size / 2, size / 2, this.radius * this.layer.ratio);
      context.fill();
      const { data } = context.getImageData(0, 0, size, size);
      const cells = [];
      for (let i = 0; i < size * size; i++) {
        const cover = Math.round(data[4 * i + 3] * this.opacity);
        if (cover > 4)
          cells.push((i % size) - this.reach, Math.floor(i / size) - this.reach, cover);
      }
      this.masks.set(shape, Int16Array.from(cells));
    }
    return this.masks.get(shape);
  }

  /**
   * `from` and `to` are k × n bytes of responsibility, or nothing before the first E step.
   * @param {number[]} identities
   * @param {number[][]} colors
   * @param {Uint8Array} from
   * @param {Uint8Array} to
   * @param {number} t
   */
  paint(identities, colors, from, to, t) {
    if (from === to || t >= 1) [from, t] = [to, 1];
    const key = [t, identities, colors].join();
    const { painted } = this;
    if (painted && painted.from === from && painted.to === to && painted.key === key) return;
    this.painted = { from, to, key };
    const { count, look } = this;
    const { width, height, data } = this.image;
    const masks = identities.map((identity) => this.mask(look.shape(identity)));
    const plain = this.mask("circle");
    const unassigned = (from ? 0 : 1 - t) + (to ? 0 : t);
    data.fill(0);
    for (const row of this.order) {
      const x = Math.floor(this.px[row] * this.layer.ratio);
      const y = Math.floor(this.py[row] * this.layer.ratio);
      if (!(
        x > -this.reach &&
        y > -this.reach &&
        x < width + this.reach &&
        y < height + this.reach
      )) {
        continue;
      }
      let red = look.neutral[0] * unassigned;
      let green = look.neutral[1] * unassigned;
      let blue = look.neutral[2] * unassigned;
      let mask = plain;
      let largest = unassigned;
      for (let c = 0, at = row; c < colors.length; c++, at += count) {
        const share = ((from ? from[at] * (1 - t) : 0) + (to ? to[at] * t : 0)) / 255;
        if (share === 0) continue;
        red += colors[c][0] * share;
        green += colors[c][1] * share;
        blue += colors[c][2] * share;
        if (share > largest) {
          largest = share;
          mask = masks[c];
        }
      }
      for (let cell = 0; cell < mask.length; cell += 3) {
        const across = x + mask[cell];
        const down = y + mask[cell + 1];
        if (across < 0 || down < 0 || across >= width || down >= height) continue;
        const at = 4 * (down * width + across);
        const cover = mask[cell + 2];
        const under = (data[at + 3] * (255 - cover)) / 255;
        const own = cover / (cover + under);
        data[at] += (red - data[at]) * own;
        data[at + 1] += (green - data[at + 1]) * own;
        data[at + 2] += (blue - data[at + 2]) * own;
        data[at + 3] = cover + under;
      }
    }
    this.layer.context.putImageData(this.image, 0, 0);
  }

  /**
   * The row under a pointer, or -1.
   * @param {number[]} point
   */
  nearest([x, y]) {
    let [best, least] = [-1, (this.radius + 9) ** 2];
    for (let row = 0; row < this.count; row++) {
      const squared = (this.px[row] - x) ** 2 + (this.py[row] - y) ** 2;
      if (squared < least) [best, least] = [row, squared];
    }
    return best;
  }
}
