// The scenes of probabilities or rates: one panel a cluster, with bars or an image in it.

import { Layer } from "../drawing/layer.js";
import { rgba } from "../drawing/look.js";
import { drawBadge, drawFlag, drawText } from "../drawing/marks.js";
import { clamp, written } from "../numbers.js";
/** @import { Look } from "../drawing/look.js" */
/** @import { Box, Context, Highlights, Moment, Run } from "../types.js" */

class PanelScene {
  /** @param {HTMLElement} host */
  constructor(host) {
    this.host = host;
    this.layer = new Layer(host);
  }

  /** @param {Run} run @param {string[]} layers @param {Look} look */
  async layOut(run, layers, look) {
    this.run = run;
    this.look = look;
    this.still = run.scene;
    this.layer.fill(this.host);
    this.heading = look.size * 1.9;
    const options = Array.from({ length: run.k }, (_, i) => {
      const [across, down] = [i + 1, Math.ceil(run.k / (i + 1))];
      const [width, height] = [this.layer.width / across - 12, this.layer.height / down - 8];
      return {
        across,
        down,
        width,
        height,
        magnification: this.magnification(width, height - this.heading),
      };
    });
    this.grid = options.reduce((best, option) =>
      option.magnification > best.magnification ? option : best,
    );
  }

  /** @param {Moment} moment @param {Highlights} highlights */
  draw(moment, highlights) {
    const context = this.layer.clear();
    const { across, width, height } = this.grid;
    const size = moment.state.length / this.run.k;
    moment.identity.forEach((identity, c) => {
      const own = moment.state.subarray(c * size, (c + 1) * size);
      const left = (c % across) * (width + 12) + 6;
      const top = Math.floor(c / across) * (height + 8) + 4;
      const body = { left, top: top + this.heading, width, height: height - this.heading };
      const shown = this.drawPanel(context, own.subarray(1), moment.colors[c], body);
      const middle = shown.top - this.heading / 2;
      drawBadge(context, this.look, identity, shown.left + this.look.size * 0.75, middle);
      context.font = this.look.font(0.85, highlights.cluster === c ? 700 : 400);
      const share = `${width > 130 ? "weight " : ""}${own[0].toFixed(2)}`;
      drawText(
        context,
        share,
        shown.left + this.look.size * 1.9,
        middle,
        rgba(this.look.ink, 0.85),
      );
      const mark = moment.to.marks.find(([cluster]) => cluster === c);
      if (mark) drawFlag(context, this.look, mark[1], left + width / 2, shown.top + 16);
    });
  }

  /** @type {(width: number, height: number) => number} of the content, in a panel of that size */
  magnification() {
    throw new Error("Each kind of panel has its own.");
  }

  /**
   * @type {(context: Context, values: Float64Array, color: number[], body: Box) =>
   *   { left: number, top: number }} draws one cluster, and tells where
   */
  drawPanel() {
    throw new Error("Each kind of panel has its own.");
  }

  rowAt() {
    return -1;
  }

  destroy() {}
}

export class ImagesScene extends PanelScene {
  /** @param {number} width @param {number} height */
  magnification(width, height) {
    return Math.min(width / this.still.width, height / this.still.height);
  }

  /**
   * @param {Context} context
   * @param {Float64Array} probabilities
   * @param {number[]} color
   * @param {Box} body
   */
  drawPanel(context, probabilities, color, body) {
    const { width, height, pixels } = this.still;
    const image = new ImageData(width, height);
    for (let pixel = 0; pixel < width * height; pixel++) image.data.set([...color, 16], 4 * pixel);
    pixels.forEach((pixel, i) => (image.data[4 * pixel + 3] = 16 + 239 * probabilities[i]));
    const tile = new OffscreenCanvas(width, height);
    tile.getContext("2d").putImageData(image, 0, 0);
    const scale = Math.max(this.magnification(body.width, body.height), 0.1);
    const left = body.left + (body.width - width * scale) / 2;
    context.imageSmoothingEnabled = false;
    context.drawImage(tile, left, body.top, width * scale, height * scale);
    return { left, top: body.top };
  }
}

/**
 * The labels at the foot, the middle and the top of the bars' axis.
 * @param {number} top
 */
export function barTicks(top) {
  return top === 1
    ? ["0", "½", "1"]
    : [0, top / 2, top].map((value) => barValue(value, top, false));
}

/**
 * A probability has fixed decimals; any other value has digits to suit its size.
 * @param {number} value @param {number} top @param {boolean} roomy
 */
export function barValue(value, top, roomy) {
  if (top === 1) return value.toFixed(roomy ? 3 : 2);
  if (value >= 1e4 && !roomy)
    return written(value, { notation: "compact", maximumSignificantDigits: 3 });
  if (value >= 100) return written(value, { maximumFractionDigits: 0 });
  // Digits far below what the axis can show are noise.
  const decimals = clamp(3 - Math.floor(Math.log10(top)), 2, 20);
  return written(value, {
    maximumSignificantDigits: 3,
    maximumFractionDigits: decimals,
    roundingPriority: "lessPrecision",
  });
}

export class BarsScene extends PanelScene {
  /** @param {number} width @param {number} height */
  magnification(width, height) {
    return Math.min(width / (40 + this.still.bars.length * 42), height / 130);
  }

  /**
   * @param {Context} context
   * @param {Float64Array} values
   * @param {number[]} color
   * @param {Box} body
   */
  drawPanel(context, values, color, body) {
    const { bars, top: ceiling = 1 } = this.still;
    const { look } = this;
    const line = look.size * 1.05;
    const hasLevels = bars.some((bar) => bar.level);
    const labeled = body.height > 4 * line;
    const ticks = barTicks(ceiling);
    context.font = look.font(0.75);
    const widest = Math.max(...ticks.map((text) => context.measureText(text).width));
    const left = body.left + Math.max(look.size * 1.2, widest + 5);
    const top = body.top + 4;
    const height = Math.max(body.height - 4 - (labeled ? line * (hasLevels ? 2.3 : 1.3) : 0), 2);
    const starts = bars.map((bar, i) => i > 0 && bar.column !== bars[i - 1].column);
    const gap = hasLevels ? 0.6 : 0;
    const slot =
      (body.left + body.width - left) / (bars.length + gap * starts.filter(Boolean).length);
    const faint = rgba(look.ink, 0.7);
    for (const [i, text] of ticks.entries()) {
      const tick = i / 2;
      context.fillStyle = rgba(look.ink, tick ? 0.08 : 0.3);
      context.fillRect(left, top + height * (1 - tick), body.left + body.width - left, 1);
      if (labeled) drawText(context, text, left - 5, top + height * (1 - tick), faint, "right");
    }
    let x = left;
    let groupLeft = left;
    bars.forEach((bar, i) => {
      if (starts[i]) groupLeft = x += gap * slot;
      const width = Math.min(slot * 0.8, 110);
      const barTop = top + height * (1 - Math.min(values[i] / ceiling, 1));
      context.fillStyle = rgba(color, 0.85);
      context.fillRect(x + (slot - width) / 2, barTop, width, top + height - barTop);
      if (labeled && slot > look.size * 1.9) {
        const text = barValue(values[i], ceiling, slot > 80);
        const y = barTop - top < line ? barTop + line * 0.6 : barTop - line * 0.5;
        drawText(context, text, x + slot / 2, y, rgba(look.ink, 0.95), "center");
      }
      const below = top + height + line * 0.7;
      if (labeled && hasLevels && slot > 9) {
        drawText(context, bar.level, x + slot / 2, below, faint, "center", slot - 2);
      }
      x += slot;
      if (labeled && bar.column !== bars[i + 1]?.column && x - groupLeft > 16) {
        const y = below + (hasLevels ? line : 0);
        drawText(context, bar.column, (groupLeft + x) / 2, y, faint, "center", x - groupLeft - 2);
      }
    });
    return { left, top: body.top };
  }
}
