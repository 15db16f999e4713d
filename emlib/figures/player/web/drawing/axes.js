// Plotly's axes, zoom and pan. What moves is drawn on layers that follow them, so that playback
// never waits for Plotly.

import { element } from "../elements.js";
import { Layer } from "./layer.js";
import { rgba } from "./look.js";
import { findProbes, probeShapes, rangesDrawn } from "./probes.js";
/** @import { Look } from "./look.js" */
/** @import { Plot, Plotly } from "../types.js" */

const TOLERANCE = 1.5; // pixels
const MISPLACED =
  "The points are not drawn, because they would not line up with the axes. " +
  "The installed Plotly is too new for this release: upgrade EM Explorer, or install an older " +
  "Plotly.";

/** @param {string} text */
export const plotlyText = (text) =>
  text.replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);

/**
 * A copy with some width, since Plotly writes each zoom into the range that it was given.
 * @param {number[]} range
 */
const spanning = ([low, high]) => [low, high > low ? high : low + 1];

export class Axes {
  /** @param {HTMLElement} host @param {Plotly} Plotly @param {() => void} onMove */
  constructor(host, Plotly, onMove) {
    this.host = host;
    this.Plotly = Plotly;
    this.onMove = onMove;
    /** @type {number[] | null} */
    this.zoom = null;
    this.ready = false;
    /** @type {Plot} */
    this.plot = element(host, "div", "em-plot");
    /** @type {Layer[]} */
    this.layers = [];
  }

  addLayer() {
    this.layers.push(new Layer(this.host));
    return this.layers.at(-1);
  }

  /** @param {Look} look @param {string} title @param {number[]} range @param {object} extra */
  static axis(look, title, range, extra = {}) {
    return {
      title: {
        text: look.labelsAxes ? plotlyText(title) : "",
        standoff: 6,
        font: { size: look.size * 0.9 },
      },
      range: range && [...range],
      type: "linear",
      showticklabels: look.labelsAxes,
      gridcolor: rgba(look.ink, 0.07),
      linecolor: rgba(look.ink, 0.25),
      showline: true,
      zeroline: false,
      automargin: true,
      exponentformat: "power",
      minexponent: 7,
      separatethousands: true,
      ticklabelstandoff: 4,
      ...extra,
    };
  }

  /**
   * @param {Look} look
   * @param {object[]} traces
   * @param {{ xaxis: { range: number[] }, yaxis: { range?: number[] } }} layout
   * @param {boolean} zoomable
   */
  async draw(look, traces, layout, zoomable) {
    const request = (this.latest = Symbol());
    const [x, y] = [layout.xaxis.range, layout.yaxis.range];
    this.probed = { x: spanning(x), y: y && spanning(y) };
    for (const event of ["plotly_relayouting", "plotly_relayout"]) {
      this.plot.removeAllListeners?.(event);
    }
    // A plot resets its zoom to the ranges that it first had, so new ones need a new plot.
    const asked = JSON.stringify([x, y]);
    if (zoomable && asked !== this.asked) this.Plotly.purge(this.plot);
    /** @type {string} */
    this.asked = asked;
    await this.Plotly.react(
      this.plot,
      traces,
      {
        width: Math.max(this.host.clientWidth, 100),
        height: Math.max(this.host.clientHeight, 80),
        template: {},
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        font: { family: look.family, size: look.size * 0.8, color: rgba(look.ink, 0.8) },
        modebar: {
          bgcolor: rgba(look.paper, 0.8),
          color: rgba(look.ink, 0.45),
          activecolor: look.accent,
        },
        showlegend: false,
        hovermode: false,
        // A finger on a phone must be able to scroll the page.
        dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
        shapes: probeShapes(this.probed.x, this.probed.y),
        ...layout,
        ...(look.labelsAxes ? {} : { margin: { l: 2, r: 2, t: 2, b: 2 } }),
      },
      {
        staticPlot: !zoomable,
        displaylogo: false,
        showSendToCloud: false,
        showTips: false,
        doubleClick: "reset",
        modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
      },
    );
    if (request !== this.latest) return;
    if (!this.measure()) return;
    const home = this.ranges().join();
    if (this.zoom) {
      const [x0, x1, y0, y1] = this.zoom;
      await this.Plotly.relayout(this.plot, { "xaxis.range": [x0, x1], "yaxis.range": [y0, y1] });
      if (request !== this.latest) return;
    }
    this.plot.on?.("plotly_relayouting", () => this.follow(this.rangesDrawn()));
    this.plot.on?.("plotly_relayout", () => {
      this.zoom = this.ranges().join() === home ? null : this.ranges();
      this.follow(this.ranges());
    });
    this.follow(this.ranges());
  }

  ranges() {
    const { xaxis, yaxis } = this.plot.layout ?? {};
    return [...(xaxis?.range ?? []), ...(yaxis?.range ?? [])];
  }

  /** What is on screen, which the layout lags behind during a drag. */
  rangesDrawn() {
    const { area, values } = findProbes(this.plot);
    const y = this.probed.y ?? this.ranges().slice(2);
    return area && values ? rangesDrawn(area, values, this.probed.x, y) : [NaN, NaN, NaN, NaN];
  }

  /** Whether there is anything to draw on, and the layers would agree with what Plotly drew. */
  measure() {
    const { area } = findProbes(this.plot);
    const stated = this.ranges();
    const agrees = this.rangesDrawn().every((drawn, at) => {
      const [first, pixels] = at < 2 ? [0, area?.width] : [2, area?.height];
      return (
        Math.abs((drawn - stated[at]) / (stated[first + 1] - stated[first])) * pixels < TOLERANCE
      );
    });
    this.failure?.remove();
    if (agrees) return true;
    this.ready = false;
    for (const layer of this.layers) layer.clear();
    if (this.host.clientWidth) {
      this.failure = element(this.host, "p", "em-misplaced", { role: "alert" });
      this.failure.textContent = MISPLACED;
    }
    return false;
  }

  /** @param {number[]} ranges */
  follow([x0, x1, y0, y1]) {
    this.x0 = x0;
    this.y1 = y1;
    this.box = findProbes(this.plot).area;
    this.xScale = this.box.width / (x1 - x0);
    this.yScale = this.box.height / (y0 - y1);
    for (const layer of this.layers) layer.place(this.box);
    this.ready = true;
    this.onMove();
  }

  /** @param {number} x */
  px(x) {
    return (x - this.x0) * this.xScale;
  }

  /** @param {number} y */
  py(y) {
    return (y - this.y1) * this.yScale;
  }

  /** @param {number[]} point */
  data([px, py]) {
    return [this.x0 + px / this.xScale, this.y1 + py / this.yScale];
  }

  destroy() {
    this.latest = null;
    this.Plotly.purge(this.plot);
  }
}
