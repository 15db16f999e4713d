// The objective over the whole run, with a cursor on the present step.

import { Axes } from "../drawing/axes.js";
import { element } from "../elements.js";
import { Layer } from "../drawing/layer.js";
import { rgba } from "../drawing/look.js";
import { drawText, traceShape } from "../drawing/marks.js";
import { clamp, lerp, written } from "../numbers.js";
/** @import { Look } from "../drawing/look.js" */
/** @import { Context, Moment, Numbers, Plotly, Run } from "../types.js" */

/**
 * A poor start would flatten the rest of the run, so it may lie off the axis.
 * @param {Numbers} x @param {Numbers} y
 */
export function closeUp(x, y) {
  const later = y.filter((_, i) => x[i] >= 1);
  const [low, high] = [Math.min(...later), Math.max(...later)];
  const [span, leap] = [high - low, Math.abs(y[0] - later[0])];
  if (leap < 2 * span || leap > 200 * span || x.at(-1) < 4) return undefined;
  const [below, above] = y[0] < low ? [0.45, 0.08] : [0.08, 0.45];
  return [low - below * span, high + above * span];
}

export class Curve {
  /**
   * @param {Element} parent
   * @param {Plotly} Plotly
   * @param {() => void} redraw
   * @param {(iteration: number) => void} onSeek
   */
  constructor(parent, Plotly, redraw, onSeek) {
    const panel = element(parent, "section", "em-panel em-curve", { "data-testid": "em-curve" });
    const title = element(panel, "div", "em-title");
    this.name = element(title, "span", "em-text");
    this.value = element(title, "span", "em-text em-value");
    this.host = element(panel, "div", "em-host");
    this.axes = new Axes(this.host, Plotly, redraw);
    this.layer = new Layer(this.host);
    /** @param {PointerEvent} event */
    const seek = (event) => {
      if (this.axes.ready)
        onSeek(this.axes.data([this.layer.locate(event)[0] - this.axes.box.left, 0])[0]);
    };
    this.host.onpointerdown = seek;
    this.host.onpointermove = (event) => event.buttons && seek(event);
  }

  /** @param {Run} run @param {Look} look */
  async layOut(run, look) {
    this.run = run;
    this.look = look;
    const { title, x, y, bound, boundX } = run.curve;
    this.name.textContent = title;
    this.layer.fill(this.host);
    /** @param {Numbers} xs @param {Numbers} ys @param {object} style */
    const line = (xs, ys, style) => ({ x: [...xs], y: [...ys], mode: "lines", line: style });
    const traces = [line(x, y, { color: rgba(look.ink, 0.25), width: 2 })];
    if (bound) traces.push(line(boundX, bound, { color: rgba(look.colors[4], 0.3), width: 1.5 }));
    const last = x.at(-1);
    const ticks = last <= 6 ? { dtick: 1 } : {};
    const roomy = this.host.clientHeight > look.size * 9;
    const layout = {
      margin: { l: 10, r: 10, t: 8, b: look.size * (roomy ? 2.5 : 1.4) },
      xaxis: Axes.axis(look, roomy ? "iteration" : "", [-0.03 * last, 1.03 * last], {
        showgrid: false,
        ...ticks,
      }),
      yaxis: Axes.axis(look, "", bound ? undefined : closeUp(x, y), { showline: false, nticks: 5 }),
    };
    await this.axes.draw(look, traces, layout, false);
  }

  /** @param {Moment} moment */
  draw({ from, to, t }) {
    if (!this.axes.ready) return;
    const { look, axes } = this;
    const { x, y, bound, boundX, boundName = "lower bound" } = this.run.curve;
    const context = this.layer.clear();
    context.translate(axes.box.left, axes.box.top);
    const now = lerp(from.index, to.index, t) / 2;
    context.fillStyle = rgba(look.ink, 0.25);
    context.fillRect(axes.px(now) - 0.5, 0, 1, axes.box.height);
    if (bound) {
      const color = rgba(look.colors[4], 1);
      this.drawSoFar(context, boundX, bound, now, color, 1.75);
      context.font = look.font(0.8, 600);
      // Nearer to the page's text in color, or it would be too faint to read.
      const ink = look.colors[4].map((channel, i) => lerp(channel, look.ink[i], 0.25));
      const [right, bottom] = [axes.box.width - 4, axes.box.height - 12];
      drawText(context, boundName, right, bottom, rgba(ink, 1), "right");
    }
    this.drawSoFar(context, x, y, now, look.accent, 2.5);
    const digits =
      Math.abs(to.value) < 10
        ? { maximumSignificantDigits: 4 }
        : { minimumFractionDigits: 2, maximumFractionDigits: 2 };
    const text = written(to.value, digits);
    if (this.value.textContent !== text) this.value.textContent = text;
  }

  /**
   * @param {Context} context
   * @param {Numbers} x
   * @param {Numbers} y
   * @param {number} now
   * @param {string} color
   * @param {number} width
   */
  drawSoFar(context, x, y, now, color, width) {
    const { axes } = this;
    context.save();
    context.beginPath();
    context.rect(-5, 0, axes.box.width + 10, axes.box.height);
    context.clip();
    context.beginPath();
    let i = 0;
    for (; i < x.length && x[i] <= now; i++) context.lineTo(axes.px(x[i]), axes.py(y[i]));
    const tip =
      i < x.length ? lerp(y[i - 1], y[i], (now - x[i - 1]) / (x[i] - x[i - 1])) : y[i - 1];
    context.lineTo(axes.px(now), axes.py(tip));
    Object.assign(context, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
    context.stroke();
    context.restore();
    // Off the axis, the cursor is an arrow at its edge.
    const shown = clamp(axes.py(tip), 0, axes.box.height);
    const shape = ["triangle-up", "circle", "triangle-down"][Math.sign(axes.py(tip) - shown) + 1];
    traceShape(context, shape, axes.px(now), shown, width * 2);
    context.fillStyle = color;
    context.fill();
  }

  destroy() {
    this.axes.destroy();
  }
}
