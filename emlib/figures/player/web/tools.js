// Placing centers by clicking, and drawing a data set.

import { button, element } from "./elements.js";
import { pointAt } from "./handles.js";
import { drawBadge } from "./drawing/marks.js";
import { LineScene } from "./scenes/plot-scenes.js";
/** @import Player from "./player.js" */
/** @import { ScatterScene } from "./scenes/plot-scenes.js" */
/** @import { Content } from "./types.js" */

const BRUSH_PIXELS = 22;
const SPRAY_PAUSE = 35; // ms between puffs
/** @type {Record<string, string>} */
const TOOL_HINTS = {
  point: "Click to add a point",
  spray: "Hold and move to spray points",
  erase: "Hold and move to erase points",
};

export class Tools {
  /** @param {HTMLElement} host @param {ScatterScene | LineScene} scene @param {Player} player */
  constructor(host, scene, player) {
    this.host = host;
    this.scene = scene;
    this.player = player;
    /** @type {string | null} */
    this.tool = null;
    /** @type {number[][]} */
    this.placed = [];
    /** @type {number[][][]} */
    this.history = [];
    /** @type {number[][]} */
    this.points = [];
    this.sent = new Set();
    this.surface = element(host, "div", "em-surface", { "data-testid": "em-surface" });
    this.surface.onpointerdown = (event) => this.press(event);
    this.bar = element(host, "div", "em-tools", { role: "toolbar", "aria-label": "Plot tools" });
    /** @type {Record<string, HTMLButtonElement>} */
    this.buttons = {};
    const choices = { point: "Add points", spray: "Spray", erase: "Erase" };
    for (const [tool, name] of Object.entries(choices)) this.addChoice(tool, name);
    this.undoButton = button(this.bar, "em-chip", "Undo", () => this.undo(), "Undo");
    this.clearButton = button(this.bar, "em-chip", "Clear", () => this.replace([]), "Clear");
    this.addChoice("place", "Place centers");
    this.hint = element(this.bar, "span", "em-hint", { role: "status" });
  }

  /** @param {string} tool @param {string} name */
  addChoice(tool, name) {
    const toggle = () => this.choose(this.tool === tool ? null : tool);
    this.buttons[tool] = button(this.bar, "em-chip", name, toggle, name);
  }

  /** @param {Content} content */
  update({ drawing, offer, runs }) {
    this.drawing = drawing;
    this.k = offer.drag ? runs[0].k : 0;
    if (drawing) {
      this.fitted = JSON.stringify(drawing.points);
      // An echo of an earlier stroke must not undo the strokes made since.
      if (!this.sent.has(this.fitted) && !this.stroke) this.points = drawing.points;
      if (this.fitted === JSON.stringify(this.points)) this.sent.clear();
    }
    const usable = this.tool === "place" ? this.k : drawing;
    this.choose((usable ? this.tool : null) ?? (drawing && !runs.length ? "spray" : null));
    this.showPoints();
  }

  /** @param {string} tool */
  choose(tool) {
    this.tool = tool;
    this.placed = [];
    if (tool) this.player.pause(true);
    this.host.dataset.tool = tool ?? "";
    for (const [name, node] of Object.entries(this.buttons)) {
      node.ariaPressed = String(name === tool);
      node.hidden = name === "place" ? !this.k : !this.drawing;
    }
    this.undoButton.hidden = this.clearButton.hidden = !this.drawing;
    this.refresh();
  }

  refresh() {
    const full = this.drawing && this.points.length >= this.drawing.most && this.tool !== "erase";
    let hint = TOOL_HINTS[this.tool] ?? "";
    if (this.tool === "place")
      hint = `Click where center ${this.placed.length + 1} of ${this.k} starts`;
    else if (this.tool && full) hint = `A drawing holds at most ${this.drawing.most} points`;
    this.hint.textContent = hint;
    this.undoButton.disabled = !this.history.length;
    this.clearButton.disabled = !this.points.length;
    this.player.redraw();
  }

  showPoints() {
    const unseen =
      this.drawing && (JSON.stringify(this.points) !== this.fitted || !this.scene.run.k);
    this.scene.showUnfitted(unseen ? this.points : null);
    this.refresh();
  }

  drawPlaced() {
    const context = this.scene.marks.context;
    this.placed.forEach(([x, y], c) => {
      const flat = this.scene instanceof LineScene;
      drawBadge(
        context,
        this.scene.look,
        c,
        this.scene.axes.px(x),
        this.scene.axes.py(flat ? 0 : y),
      );
    });
  }

  /** @param {PointerEvent} event */
  press(event) {
    let at = this.scene.marks.locate(event);
    if (!this.scene.marks.contains(at)) return;
    if (this.tool === "place") return this.place(at);
    this.history.push(this.points);
    this.surface.setPointerCapture(event.pointerId);
    this.apply(at);
    this.stroke = setInterval(() => this.tool === "spray" && this.apply(at), SPRAY_PAUSE);
    this.surface.onpointermove = (moved) => {
      at = this.scene.marks.locate(moved);
      if (this.tool === "erase") this.apply(at);
    };
    this.surface.onpointerup = this.surface.onpointercancel = () => {
      this.surface.onpointermove = this.surface.onpointerup = this.surface.onpointercancel = null;
      clearInterval(this.stroke);
      this.stroke = null;
      this.send();
    };
  }

  /** @param {number[]} at */
  place(at) {
    this.placed.push(pointAt(this.scene.axes, at));
    if (this.placed.length < this.k) return this.refresh();
    const dim = this.scene instanceof LineScene ? 1 : 2;
    this.player.send({
      type: "place",
      centers: this.placed.flatMap((point) => point.slice(0, dim)),
    });
    this.choose(null);
  }

  /** @param {number[]} point */
  apply([x, y]) {
    const { axes, marks } = this.scene;
    const { dim, most } = this.drawing;
    if (this.tool === "erase") {
      /** @param {number[]} p */
      const distance = (p) => Math.hypot(axes.px(p[0]) - x, dim === 2 ? axes.py(p[1]) - y : 0);
      this.points = this.points.filter((point) => distance(point) > BRUSH_PIXELS);
    } else {
      const normal = () =>
        Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
      const puff = () => [x + normal() * BRUSH_PIXELS, y + normal() * BRUSH_PIXELS];
      const pixels = this.tool === "spray" ? [puff(), puff()] : [[x, y]];
      const added = pixels
        .filter((p) => marks.contains(p))
        .map((p) => pointAt(axes, p).slice(0, dim));
      this.points = [...this.points, ...added].slice(0, most);
    }
    this.showPoints();
  }

  /** @param {number[][]} points */
  replace(points) {
    this.history.push(this.points);
    this.points = points;
    this.send();
  }

  undo() {
    if (!this.history.length) return;
    this.points = this.history.pop();
    this.send();
  }

  send() {
    this.sent.add(JSON.stringify(this.points));
    this.player.send({ type: "draw", points: this.points.flat() });
    this.showPoints();
  }
}
