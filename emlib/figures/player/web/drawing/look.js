// The page's colors and type, and each cluster's color and shape.

/** @import { Content } from "../types.js" */

/** @param {string} hex */
export const rgb = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
/** @param {number[]} color @param {number} alpha */
export const rgba = (color, alpha) => `rgba(${color[0]},${color[1]},${color[2]},${alpha})`;

export class Look {
  /** @param {HTMLElement} root @param {Content} content */
  constructor(root, content) {
    const style = getComputedStyle(root);
    /** @param {string} text */
    const channels = (text) =>
      text
        .match(/[\d.]+/g)
        .slice(0, 3)
        .map(Number);
    this.ink = channels(style.color);
    this.paper = channels(style.backgroundColor);
    this.accent = style.caretColor;
    this.family = style.fontFamily;
    this.size = parseFloat(style.fontSize);
    this.colors = content.colors.map(rgb);
    this.shapes = content.shapes;
    this.neutral = rgb(content.neutral);
    this.labelsAxes = !content.offer.plotsOnly;
    this.key = [style.color, style.backgroundColor, style.fontSize, this.labelsAxes].join();
  }

  /** @param {number} identity */
  color(identity) {
    return identity < 0 ? this.neutral : this.colors[identity % this.colors.length];
  }

  /** @param {number} identity */
  shape(identity) {
    return this.shapes[Math.max(identity, 0) % this.shapes.length];
  }

  font(scale = 0.85, weight = 400) {
    return `${weight} ${this.size * scale}px ${this.family}`;
  }
}
