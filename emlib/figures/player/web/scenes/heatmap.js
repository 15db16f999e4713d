// Responsibilities: a column a cluster, and the rows in one fixed order.

import { button, element } from "../elements.js";
import { Layer } from "../drawing/layer.js";
import { rgba } from "../drawing/look.js";
import { drawBadge, drawText, traceShape } from "../drawing/marks.js";
import { lerp, written } from "../numbers.js";
/** @import { Look } from "../drawing/look.js" */
/** @import { Context, Highlights, Moment, Run } from "../types.js" */

export class Heatmap {
  /** @param {Element} parent @param {(cluster: number) => void} onCluster */
  constructor(parent, onCluster) {
    this.onCluster = onCluster;
    const panel = element(parent, "section", "em-panel em-heatmap");
    this.title = element(panel, "div", "em-title em-text");
    this.host = element(panel, "div", "em-host");
    this.layer = new Layer(this.host);
    this.layer.canvas.removeAttribute("aria-hidden");
    this.layer.canvas.setAttribute("role", "img");
    this.heads = element(this.host, "div", "em-heads");
  }

  /** @param {Run} run @param {number} count @param {Look} look @param {boolean} pickable */
  layOut(run, count, look, pickable) {
    this.run = { ...run, k: run.identity.length }; // any noise has a column too
    this.count = count;
    this.look = look;
    this.title.textContent = run.soft
      ? "Responsibilities and soft counts"
      : "Assignments and sizes";
    this.layer.fill(this.host); // only now that the title has its height
    this.top = look.size * 3;
    this.height = Math.max(this.layer.height - this.top - 2, 1);
    this.bands = Math.min(count, Math.ceil(this.height));
    this.averages = new Map();
    this.heads.style.height = `${this.top}px`;
    this.heads.style.right = `${100 * (1 - run.k / this.run.k)}%`;
    if (this.heads.children.length === (pickable ? run.k : 0)) return;
    this.heads.replaceChildren();
    for (let c = 0; pickable && c < run.k; c++) {
      button(this.heads, "", `Show the M step of cluster ${c + 1}`, () => this.onCluster(c));
    }
  }

  /**
   * Where there are more rows than pixels, neighbors are averaged.
   * @param {number} index
   */
  average(index) {
    const responsibilities = this.run.responsibilities[index];
    if (responsibilities && !this.averages.has(index)) {
      const { k } = this.run;
      const [sums, sizes] = [new Float32Array(this.bands * k), new Float32Array(this.bands)];
      for (let row = 0; row < this.count; row++) {
        const band = Math.floor((row * this.bands) / this.count);
        sizes[band]++;
        for (let c = 0; c < k; c++) sums[band * k + c] += responsibilities[c * this.count + row];
      }
      this.averages.set(
        index,
        sums.map((sum, at) => sum / sizes[Math.floor(at / k)]),
      );
    }
    return this.averages.get(index);
  }

  /** @param {Moment} moment @param {Highlights} highlights */
  draw({ from, to, t, identity: identities, colors, opacity }, highlights) {
    const { look, run, top, height } = this;
    const context = this.layer.clear();
    const [before, after] = [this.average(from.eStep), this.average(to.eStep)];
    const image = new ImageData(run.k, this.bands);
    const pixels = image.data;
    for (let at = 0; at < run.k * this.bands; at++) {
      const color = colors[at % run.k];
      for (let channel = 0; channel < 3; channel++) pixels[4 * at + channel] = color[channel];
      pixels[4 * at + 3] = lerp(before?.[at] ?? 0, after?.[at] ?? 0, t);
    }
    const tile = new OffscreenCanvas(run.k, this.bands);
    tile.getContext("2d").putImageData(image, 0, 0);
    context.fillStyle = rgba(look.ink, 0.045);
    context.fillRect(0, top, this.layer.width, height);
    context.imageSmoothingEnabled = false;
    context.drawImage(tile, 0, top, this.layer.width, height);

    const width = this.layer.width / run.k;
    const counts = to.counts?.map((count, c) => lerp(from.counts?.[c] ?? count, count, t));
    identities.forEach((identity, c) => {
      if (c) context.clearRect(c * width - 1, top, 2, height);
      context.globalAlpha = Math.max(opacity[c], 0.2);
      this.drawHead(context, identity, (c + 0.5) * width, width, counts?.[c]);
      context.globalAlpha = 1;
    });
    context.font = look.font(0.85);
    if (!after) {
      const hint = "Filled in by the first E step";
      drawText(
        context,
        hint,
        this.layer.width / 2,
        top + height / 2,
        rgba(look.ink, 0.72),
        "center",
      );
    }
    Object.assign(context, { strokeStyle: rgba(look.ink, 1), lineWidth: 1.5 });
    for (const row of highlights.rows) {
      const thickness = Math.max(height / this.count, 4);
      const y = top + ((row + 0.5) * height) / this.count - thickness / 2;
      context.strokeRect(1, y, this.layer.width - 2, thickness);
    }
    if (highlights.cluster !== null)
      context.strokeRect(highlights.cluster * width + 1, top, width - 2, height);
    const summary = to.counts ? to.counts.map((count) => count.toFixed(1)).join(", ") : "none yet";
    this.layer.canvas.ariaLabel = `${this.title.textContent}: ${summary}`;
  }

  /**
   * @param {Context} context
   * @param {number} identity
   * @param {number} x
   * @param {number} width
   * @param {number} count
   */
  drawHead(context, identity, x, width, count) {
    const { look } = this;
    const roomy = width > look.size * 3.4;
    const radius = Math.min(look.size * 0.68, width * 0.48);
    drawBadge(context, look, identity, roomy ? x - radius * 0.8 : x, look.size * 0.8, radius);
    if (roomy) {
      traceShape(context, look.shape(identity), x + radius * 1.2, look.size * 0.8, radius * 0.45);
      context.fillStyle = rgba(look.color(identity), 1);
      context.fill();
    }
    if (count === undefined) return;
    context.font = look.font(roomy ? 0.9 : 0.72, 600);
    const decimals = this.run.soft && count < 1000 ? 1 : 0;
    /** @type {Intl.NumberFormatOptions[]} */
    const formats = [
      { minimumFractionDigits: decimals, maximumFractionDigits: decimals },
      { maximumFractionDigits: 0 },
      { notation: "compact" },
    ];
    const spellings = formats.map((format) => written(count, format));
    const text = spellings.find((each) => context.measureText(each).width < width - 2);
    if (text) drawText(context, text, x, look.size * 2.25, rgba(look.ink, 0.9), "center");
  }

  /** @param {PointerEvent} event */
  rowAt(event) {
    const [x, y] = this.layer.locate(event);
    const row = Math.floor(((y - this.top) * this.count) / this.height);
    return x >= 0 && x <= this.layer.width && row >= 0 && row < this.count ? row : -1;
  }
}
