// A picture whose pixels are the rows, repainted in the cluster means, beside its cloud of colors.

import { Layer } from "../drawing/layer.js";
import { rgba } from "../drawing/look.js";
import { drawText, traceShape } from "../drawing/marks.js";
import { lerp } from "../numbers.js";
/** @import { Look } from "../drawing/look.js" */
/** @import { Box, Context, Moment, Run } from "../types.js" */

const STATE = 5; // red, green, blue, x and y
const GAP = 16;
const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7];
const CHANNEL_BITS = [4, 2, 1];

/**
 * The largest box of that shape in the middle of another.
 * @param {Box} box @param {number} width @param {number} height
 */
function within(box, width, height) {
  const scale = Math.max(Math.min(box.width / width, box.height / height), 0.01);
  return {
    left: box.left + (box.width - width * scale) / 2,
    top: box.top + (box.height - height * scale) / 2,
    width: width * scale,
    height: height * scale,
  };
}

export class PhotoScene {
  /** @param {HTMLElement} host */
  constructor(host) {
    this.host = host;
    this.layer = new Layer(host);
    host.classList.add("em-photo");
  }

  /** @param {Run} run @param {string[]} layers @param {Look} look */
  async layOut(run, layers, look) {
    const { layer } = this;
    const { width, height, corners, x, y } = run.scene;
    this.run = run;
    this.look = look;
    this.host.ariaLabel = `A picture in ${run.k} colors, beside the cloud of its pixels' colors`;
    this.image = new ImageData(width, height);
    this.tile = new OffscreenCanvas(width, height);
    layer.fill(this.host);

    const beside = layer.width > 0.8 * layer.height;
    const half = beside
      ? { width: (layer.width - GAP) * 0.54, height: layer.height }
      : { width: layer.width, height: (layer.height - GAP) * 0.54 };
    this.strip = look.size * 1.7;
    const room = { left: 0, top: 0, width: half.width, height: half.height - this.strip };
    this.frame = within(room, width, height);
    const [left, top] = beside ? [half.width + GAP, 0] : [0, half.height + GAP];
    const margin = look.size;
    // A page may lay the curve over this corner.
    const curve = this.host.parentElement.querySelector(".em-curve").getBoundingClientRect();
    const bottom = Math.min(layer.height, curve.top - this.host.getBoundingClientRect().top);
    const spans = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
    const [across, up] = spans.map((values) => Math.max(...values) - Math.min(...values));
    const cube = within(
      {
        left: left + margin / 2,
        top: top + margin,
        width: layer.width - left - margin,
        height: bottom - top - 2 * margin,
      },
      across,
      up,
    );
    const [scale, lowest] = [cube.width / across, Math.min(...spans[0])];
    /** @type {(x: number, y: number) => number[]} */
    this.place = (x, y) => [cube.left + (x - lowest) * scale, cube.top + cube.height - y * scale];
    // Dots lie on whole pixels of the screen, to be stamped straight into an image.
    this.dotSize = Math.round(layer.ratio * Math.max(cube.height / (x.length > 300 ? 100 : 45), 2));
    this.dots = Array.from(x, (value, i) =>
      this.place(value, y[i]).map((at) => Math.round(at * layer.ratio - this.dotSize / 2)),
    );
    this.cloud = this.drawBackdrop();
  }

  /** The cube's edges, and a rim around the cloud so that dots of the page's color still show. */
  drawBackdrop() {
    const { canvas, ratio } = this.layer;
    const { look, dotSize } = this;
    const context = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    context.scale(ratio, ratio);
    const corners = this.run.scene.corners.map(([x, y]) => this.place(x, y));
    context.beginPath();
    for (const corner of CORNERS) {
      for (const bit of CHANNEL_BITS.filter((bit) => corner & bit)) {
        context.moveTo(corners[corner][0], corners[corner][1]);
        context.lineTo(corners[corner - bit][0], corners[corner - bit][1]);
      }
    }
    context.strokeStyle = rgba(look.ink, 0.2);
    context.stroke();
    context.fillStyle = rgba(
      look.paper.map((channel, i) => lerp(channel, look.ink[i], 0.35)),
      1,
    );
    const rim = dotSize / ratio + 1.2;
    for (const [x, y] of this.dots) context.fillRect(x / ratio - 0.6, y / ratio - 0.6, rim, rim);
    context.strokeStyle = rgba(look.ink, 0.5);
    corners.forEach(([x, y], corner) => {
      traceShape(context, "circle", x, y, look.size * 0.27);
      context.fillStyle = rgba(
        CHANNEL_BITS.map((bit) => (corner & bit ? 255 : 0)),
        1,
      );
      context.fill();
      context.stroke();
    });
    context.font = look.font(0.85);
    const faint = rgba(look.ink, 0.75);
    drawText(context, "black", corners[0][0] + 1.2 * look.size, corners[0][1] + 4, faint);
    drawText(context, "white", corners[7][0] + 1.2 * look.size, corners[7][1] - 4, faint);
    return context.getImageData(0, 0, canvas.width, canvas.height);
  }

  /** @param {Moment} moment */
  draw(moment) {
    const context = this.layer.clear();
    const { left, top, width, height } = this.frame;
    this.repaint(moment);
    this.stampDots();
    context.putImageData(this.cloud, 0, 0);
    this.tile.getContext("2d").putImageData(this.image, 0, 0);
    context.imageSmoothingEnabled = width < 4 * this.tile.width; // a few pixels stay squares
    context.drawImage(this.tile, left, top, width, height);
    this.drawPalette(context, moment);
    this.drawCenters(context, moment);
  }

  /**
   * Before the first E step a pixel has its own color, and after it that of its cluster.
   * @param {Moment} moment
   */
  repaint({ from, to, t, state }) {
    const { rgb, labels } = this.run.scene;
    const [before, after] = [labels[from.eStep], labels[to.eStep]];
    const { data } = this.image;
    for (let pixel = 0; pixel < data.length / 4; pixel++) {
      for (let channel = 0; channel < 3; channel++) {
        const own = rgb[3 * pixel + channel];
        const was = before ? state[STATE * before[pixel] + channel] : own;
        const next = after ? state[STATE * after[pixel] + channel] : own;
        data[4 * pixel + channel] = was + (next - was) * t;
      }
      data[4 * pixel + 3] = 255;
    }
  }

  /**
   * A strip under the picture, in which each color is as wide as its cluster is large.
   * @param {Context} context @param {Moment} moment
   */
  drawPalette(context, { from, to, t, state }) {
    const { k, scene, states } = this.run;
    const pixels = scene.width * scene.height;
    /** @param {number} c */
    const brightness = (c) => states.at(-1)[STATE * c + 4];
    const order = [...Array(k).keys()].sort((a, b) => brightness(a) - brightness(b));
    const width = Math.max(this.frame.width, 8 * this.strip);
    const start = this.frame.left + (this.frame.width - width) / 2;
    const [top, height] = [this.frame.top + this.frame.height + 6, this.strip - 7];
    let left = start;
    for (const c of order) {
      const [was, next] = [from, to].map(({ counts }) => (counts ? counts[c] / pixels : 1 / k));
      context.fillStyle = rgba([...state.subarray(STATE * c, STATE * c + 3)], 1);
      context.fillRect(left, top, start + width - left, height);
      left += width * lerp(was, next, t);
    }
    [context.strokeStyle, context.lineWidth] = [rgba(this.look.ink, 0.35), 1];
    context.strokeRect(start + 0.5, top, width - 1, height);
  }

  /** Each in the present color of its pixel. */
  stampDots() {
    const { cloud, dotSize } = this;
    const [colors, screen] = [this.image, cloud].map(({ data }) => new Uint32Array(data.buffer));
    this.run.scene.dots.forEach((pixel, i) => {
      const [x, y] = this.dots[i];
      for (let row = y; row < y + dotSize; row++) {
        screen.fill(colors[pixel], row * cloud.width + x, row * cloud.width + x + dotSize);
      }
    });
  }

  /** @param {Context} context @param {Moment} moment */
  drawCenters(context, { state }) {
    const { look } = this;
    for (let at = 0; at < state.length; at += STATE) {
      const [x, y] = this.place(state[at + 3], state[at + 4]);
      traceShape(context, "circle", x, y, look.size * 0.6);
      [context.strokeStyle, context.lineWidth] = [rgba(look.ink, 1), 6];
      context.stroke();
      [context.strokeStyle, context.lineWidth] = [rgba(look.paper, 1), 3];
      context.stroke();
      context.fillStyle = rgba([...state.subarray(at, at + 3)], 1);
      context.fill();
    }
  }

  rowAt() {
    return -1;
  }

  destroy() {}
}
