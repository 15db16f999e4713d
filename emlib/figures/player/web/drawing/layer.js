// A canvas that is sharp on dense screens and is drawn on in CSS pixels.

import { element } from "../elements.js";
/** @import { Box } from "../types.js" */

const pixelRatio = () => Math.min(window.devicePixelRatio || 1, 3);

export class Layer {
  /** @param {Element} parent */
  constructor(parent) {
    this.canvas = element(parent, "canvas", "em-layer", { "aria-hidden": "true" });
    this.context = this.canvas.getContext("2d");
    this.place({ left: 0, top: 0, width: 1, height: 1 });
  }

  /** @param {Box} box */
  place({ left, top, width, height }) {
    this.width = Math.max(1, Math.round(width));
    this.height = Math.max(1, Math.round(height));
    this.ratio = pixelRatio();
    const [across, down] = [this.width, this.height].map((size) => Math.round(size * this.ratio));
    if (this.canvas.width !== across) this.canvas.width = across;
    if (this.canvas.height !== down) this.canvas.height = down;
    Object.assign(this.canvas.style, {
      left: `${left}px`,
      top: `${top}px`,
      width: `${this.width}px`,
      height: `${this.height}px`,
    });
  }

  /** @param {HTMLElement} host */
  fill(host) {
    this.place({ left: 0, top: 0, width: host.clientWidth, height: host.clientHeight });
  }

  clear() {
    this.context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    this.context.clearRect(0, 0, this.width, this.height);
    return this.context;
  }

  /**
   * Where a pointer event falls, in this layer's pixels.
   * @param {MouseEvent} event
   */
  locate(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** @param {number[]} point */
  contains([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }
}
