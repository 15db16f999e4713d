// Invisible buttons over the centers, to drag them by mouse, finger or arrow keys.

import { button, element } from "./elements.js";
import { clamp } from "./numbers.js";
/** @import { Axes } from "./drawing/axes.js" */
/** @import Player from "./player.js" */
/** @import { LineScene, ScatterScene } from "./scenes/plot-scenes.js" */

/** @type {Record<string, number[]>} */
const NUDGES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NUDGE_PIXELS = 12;
const NUDGE_PAUSE = 600; // ms without a key before the move is sent

/**
 * No more digits than a pixel resolves, so that links stay short.
 * @param {Axes} axes @param {number[]} pixel
 */
export function pointAt(axes, pixel) {
  const scales = [axes.xScale, axes.yScale];
  return axes.data(pixel).map((value, axis) => {
    const decimals = Math.ceil(Math.log10(Math.abs(scales[axis])));
    return decimals > 0 ? Number(value.toFixed(Math.min(decimals, 100))) : Math.round(value);
  });
}

export class Handles {
  /** @param {HTMLElement} host @param {ScatterScene | LineScene} scene @param {Player} player */
  constructor(host, scene, player) {
    this.scene = scene;
    this.player = player;
    this.dragged = null;
    this.box = element(host, "div", "em-handles");
    /** @type {HTMLButtonElement[]} */
    this.buttons = [];
  }

  /** @param {number} k */
  reset(k) {
    this.dragged = null;
    if (this.buttons.length === k) return;
    this.box.replaceChildren();
    this.buttons = [];
    for (let c = 0; c < k; c++) {
      const handle = button(
        this.box,
        "em-handle",
        `Center ${c + 1}: drag it, or use the arrow keys`,
      );
      this.buttons.push(handle);
      handle.onpointerdown = (event) => this.grab(event, c);
      handle.onkeydown = (event) => this.nudge(event, c);
      handle.onclick = () => this.dragged || this.player.pick({ cluster: c });
    }
  }

  /**
   * The state with the dragged center where the pointer has it.
   * @param {Float64Array} state
   */
  adjust(state) {
    return this.dragged
      ? this.scene.withCenter(state, this.dragged.cluster, this.dragged.point)
      : state;
  }

  /** @param {Float64Array} state @param {number[]} opacity */
  follow(state, opacity) {
    if (!this.buttons.length || !this.scene.axes.ready) return;
    const { left, top } = this.scene.axes.box;
    this.centers = this.scene.centers(state);
    this.centers.forEach(([x, y], c) => {
      const handle = this.buttons[c];
      handle.style.transform = `translate(${left + x}px, ${top + y}px)`;
      handle.hidden = !opacity[c] || !this.scene.marks.contains([x, y]);
    });
  }

  /** @param {number} cluster @param {number[]} point */
  hold(cluster, [x, y]) {
    const { width, height } = this.scene.marks;
    const point = pointAt(this.scene.axes, [clamp(x, 2, width - 2), clamp(y, 2, height - 2)]);
    this.dragged = { cluster, point };
    this.player.redraw();
  }

  release() {
    if (this.dragged) this.player.move(this.dragged.cluster, this.dragged.point);
  }

  /** @param {PointerEvent} event @param {number} cluster */
  grab(event, cluster) {
    const handle = this.buttons[cluster];
    this.player.pause(true);
    handle.setPointerCapture(event.pointerId);
    let dragging = false;
    handle.onpointermove = (moved) => {
      dragging ||= Math.hypot(moved.clientX - event.clientX, moved.clientY - event.clientY) > 3;
      if (dragging) this.hold(cluster, this.scene.marks.locate(moved));
    };
    handle.onpointerup = handle.onpointercancel = () => {
      handle.onpointermove = handle.onpointerup = handle.onpointercancel = null;
      if (!dragging) return;
      handle.blur(); // the arrow keys go back to stepping
      this.release();
    };
  }

  /** @param {KeyboardEvent} event @param {number} cluster */
  nudge(event, cluster) {
    const direction = NUDGES[event.key];
    if (!direction) return;
    event.preventDefault();
    event.stopPropagation();
    this.player.pause(true);
    this.hold(
      cluster,
      this.centers[cluster].map((at, axis) => at + direction[axis] * NUDGE_PIXELS),
    );
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.release(), NUDGE_PAUSE);
  }
}
