// One run's linked views: its scene, heatmap, curve and sentence.

import { BlanksScene } from "./scenes/blanks-scene.js";
import { Curve } from "./scenes/curve.js";
import { element } from "./elements.js";
import { Handles } from "./handles.js";
import { Heatmap } from "./scenes/heatmap.js";
import { Landscape } from "./scenes/landscape.js";
import { ellipseKey } from "./scenes/fields.js";
import { blendStates, lerp } from "./numbers.js";
import { BarsScene, ImagesScene } from "./scenes/panel-scenes.js";
import { PhotoScene } from "./scenes/photo-scene.js";
import { LineScene, PlotScene, ScatterScene } from "./scenes/plot-scenes.js";
import { RegressionScene } from "./scenes/regression-scene.js";
import { Tools } from "./tools.js";
/** @import { Look } from "./drawing/look.js" */
/** @import Player from "./player.js" */
/** @import { Content, Drawing, Highlights, Run, Scene } from "./types.js" */

const SCENES = {
  scatter: ScatterScene,
  line: LineScene,
  regression: RegressionScene,
  images: ImagesScene,
  bars: BarsScene,
  photo: PhotoScene,
  blanks: BlanksScene,
};

/**
 * What stands in for a run while a drawing cannot be fitted yet.
 * @param {Drawing} drawing
 * @returns {Run}
 */
export function blankRun({ dim, xRange, yRange }) {
  const plane = dim === 2;
  return {
    k: 0,
    scene: {
      kind: plane ? "scatter" : "line",
      x: [],
      y: [],
      xTitle: "x",
      yTitle: plane ? "y" : "density",
      xRange,
      yRange: plane ? yRange : [-0.14, 1],
      oneUnit: plane,
    },
  };
}

export class RunView {
  /**
   * @param {Player} player
   * @param {Scene['kind']} kind
   * @param {boolean} alone
   * @param {boolean} mapped whether the run has a landscape, which takes the scene's place
   */
  constructor(player, kind, alone, mapped) {
    this.player = player;
    const redraw = () => player.redraw();
    this.root = element(player.stage, "div", "em-run");
    this.name = alone ? null : element(this.root, "div", "em-name em-text");
    this.host = element(this.root, "div", "em-host em-scene", {
      "data-testid": "em-scene",
      role: "group",
    });
    this.scene = new SCENES[kind](this.host, player.Plotly, redraw);
    this.plot = this.scene instanceof PlotScene ? this.scene : null;
    if (alone && this.plot) {
      this.handles = new Handles(this.host, this.plot, player);
      this.tools = new Tools(this.host, this.plot, player);
    }
    this.key = element(this.host, "div", "em-key");
    if (mapped) this.landscape = new Landscape(this.root, player);
    else if (alone && !["photo", "blanks"].includes(kind))
      this.heatmap = new Heatmap(this.root, (cluster) => player.pick({ cluster }));
    this.curve = new Curve(this.root, player.Plotly, redraw, (at) => player.seekIteration(at));
    const story = element(this.root, "div", "em-story", {
      "data-testid": "em-story",
      role: "status",
    });
    this.phase = element(story, "strong", "em-text");
    this.sentence = element(story, "span", "em-text");
    this.ending = element(story, "strong", "em-text");
    this.alert = element(story, "span", "em-text em-alert");
    for (const part of [this.scene, this.heatmap]) if (part) this.watch(part);
  }

  /**
   * Hovering over a point or a heatmap row highlights both; a click picks it.
   * @param {RunView['scene'] | Heatmap} part
   */
  watch(part) {
    const host = part instanceof Heatmap ? part.host : this.host;
    /** @param {PointerEvent} event */
    const rowAt = (event) =>
      /** @type {Element} */ (event.target).closest("button, a, .em-surface")
        ? -1
        : part.rowAt(event);
    host.addEventListener("pointermove", (event) => {
      this.player.hover(event.buttons ? -1 : rowAt(event), this, event);
    });
    host.addEventListener("pointerleave", () => this.player.hover(-1));
    host.addEventListener("pointerdown", (down) => {
      const row = rowAt(down);
      /** @param {PointerEvent} up */
      const onUp = (up) => {
        if (Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > 4) return;
        this.player.hover(row, this, up);
        this.player.pick({ row, side: this.player.views.indexOf(this) });
      };
      // Plotly covers the page during a press, so the release arrives at the window.
      if (row >= 0) window.addEventListener("pointerup", onUp, { once: true });
    });
  }

  /** @param {Content} content @param {number} index @param {Look} look */
  async layOut(content, index, look) {
    this.run = content.runs[index] ?? blankRun(content.drawing);
    const { run } = this;
    this.root.classList.toggle("em-blank", !run.k);
    if (this.name) this.name.textContent = `${"AB"[index]} · ${run.title}`;
    const { xTitle, yTitle, top = 1 } = run.scene;
    this.host.ariaLabel = xTitle
      ? `Plot of ${yTitle} against ${xTitle}`
      : `Each ${this.player.noun}'s ${top === 1 ? "probabilities" : "means"}`;
    const drawn = [this.scene.layOut(run, content.layers ?? [], look)];
    const [solid, dashed] = ellipseKey(run, this.player.noun);
    this.key.replaceChildren();
    if (solid) element(this.key, "span", "em-solid", {}, solid);
    if (dashed) element(this.key, "span", "em-dashed", {}, dashed);
    if (this.landscape) drawn.push(this.landscape.layOut(run.landscape, content.viewId, look));
    if (run.k) {
      this.heatmap?.layOut(run, content.rows.numbers.length, look, content.offer.pick);
      drawn.push(this.curve.layOut(run, look));
    }
    this.handles?.reset(content.offer.drag ? run.k : 0);
    this.tools?.update(content);
    await Promise.all(drawn);
  }

  /** @param {number} step */
  frame(step) {
    return this.run.frames[Math.min(step, this.run.frames.length - 1)];
  }

  /**
   * For each cluster, the number and color that it goes by at a step.
   * @param {number} step
   */
  identity(step) {
    return this.frame(step).identity ?? this.run.identity;
  }

  /**
   * @param {number} fromStep
   * @param {number} toStep
   * @param {number} t
   * @param {Highlights} highlights
   */
  draw(fromStep, toStep, t, highlights) {
    if (!this.run.k) return this.plot.draw(null);
    const [from, to] = [this.frame(fromStep), this.frame(toStep)];
    const blended = blendStates(this.run.states[from.state], this.run.states[to.state], t);
    const [before, after] = [fromStep, toStep].map((step) => this.identity(step));
    const { look } = this.player;
    const colors = after.map((identity, c) =>
      look.color(identity).map((channel, i) => lerp(look.color(before[c])[i], channel, t)),
    );
    const state = this.handles?.adjust(blended) ?? blended;
    const opacity = after.map((_, c) => lerp(from.opacity?.[c] ?? 1, to.opacity?.[c] ?? 1, t));
    const floor = lerp(from.floor ?? 0, to.floor ?? 0, t);
    const identity = t < 0.5 ? before : after;
    const moment = { from, to, t, state, identity, colors, opacity, floor };
    if (this.tools?.tool === "place") {
      this.plot.draw(null);
      this.tools.drawPlaced();
    } else this.scene.draw(moment, highlights);
    this.handles?.follow(moment.state, opacity);
    this.heatmap?.draw(moment, highlights);
    this.landscape?.draw(moment);
    this.curve.draw(moment);
  }

  /** @param {number} step @param {string} reason */
  tell(step, reason) {
    const {
      text,
      ending,
      alerts = [],
    } = this.run.k ? this.frame(step) : { text: `Draw: ${reason}` };
    const colon = text.indexOf(":") + 1;
    this.phase.textContent = text.slice(0, colon);
    this.sentence.textContent = `${text.slice(colon)} `;
    this.ending.textContent = ending ? `${ending} ` : "";
    const more = alerts.length > 1 ? ` (${alerts.length - 1} more marked on the plot.)` : "";
    this.alert.textContent = alerts.length ? alerts[0] + more : "";
    this.alert.title = alerts.join("\n");
  }

  destroy() {
    this.scene.destroy();
    this.landscape?.destroy();
    this.curve.destroy();
    this.root.remove();
  }
}
