// Decision regions and density contours: both traced from the ellipses that emlib sends.

import { rgba } from "../drawing/look.js";
import { lerp } from "../numbers.js";
/** @import { Axes } from "../drawing/axes.js" */
/** @import { Look } from "../drawing/look.js" */
/** @import { Context, Run } from "../types.js" */

export const ELLIPSE = 8; // numbers a cluster: x, y, three of a Cholesky factor, radius, log height, ν

/**
 * What the solid ellipse and the dashed one mean, if the run has them.
 * @param {Run} run @param {string} noun
 */
export function ellipseKey({ scene, states }, noun) {
  if (!scene.ellipses) return [];
  const heavyTails = states[0][ELLIPSE - 1] > 0;
  return [heavyTails ? "1 unit of scale" : "1 standard deviation", `95% of the ${noun}`];
}

/**
 * Visit a grid of pixels with each cluster's log height there.
 * @param {Float64Array} state
 * @param {Axes} axes
 * @param {number} cell
 * @param {(heights: Float64Array) => void} visit
 */
export function sweepHeights(state, axes, cell, visit) {
  const k = state.length / ELLIPSE;
  const across = Math.ceil(axes.box.width / cell) + 1;
  const down = Math.ceil(axes.box.height / cell) + 1;
  const heights = new Float64Array(k);
  for (let j = 0; j < down; j++) {
    const y = axes.y1 + (j * cell) / axes.yScale;
    for (let i = 0; i < across; i++) {
      const x = axes.x0 + (i * cell) / axes.xScale;
      for (let c = 0, at = 0; c < k; c++, at += ELLIPSE) {
        const u = (x - state[at]) / state[at + 2];
        const v = (y - state[at + 1] - state[at + 3] * u) / state[at + 4];
        const squared = u * u + v * v;
        const dof = state[at + 7];
        heights[c] = state[at + 6] - (dof ? (dof + 2) * Math.log1p(squared / dof) : squared) / 2;
      }
      visit(heights);
    }
  }
  return [across, down];
}

/**
 * @param {Context} context
 * @param {Float64Array} state
 * @param {Axes} axes
 * @param {number[][]} colors
 * @param {number} floor the noise's height, or 0; its color follows the clusters'
 * @param {boolean} moving
 */
export function drawRegions(context, state, axes, colors, floor, moving) {
  const least = Math.log(floor);
  const cell = moving ? 4 : 1.5;
  /** @type {number[]} */
  const winners = [];
  const [across, down] = sweepHeights(state, axes, cell, (heights) => {
    let best = 0;
    for (let c = 1; c < heights.length; c++) if (heights[c] > heights[best]) best = c;
    winners.push(heights[best] < least ? heights.length : best);
  });
  const image = new ImageData(across, down);
  const pixels = image.data;
  for (let at = 0; at < winners.length; at++) {
    const winner = winners[at];
    const edge =
      (at % across < across - 1 && winners[at + 1] !== winner) ||
      (at + across < winners.length && winners[at + across] !== winner);
    for (let channel = 0; channel < 3; channel++)
      pixels[4 * at + channel] = colors[winner][channel];
    pixels[4 * at + 3] = edge ? 230 / cell : 30;
  }
  const tile = new OffscreenCanvas(across, down);
  tile.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(tile, -cell / 2, -cell / 2, across * cell, down * cell);
}

/**
 * @param {Context} context
 * @param {Float64Array} state
 * @param {Axes} axes
 * @param {Float64Array} contours
 * @param {number} floor
 * @param {Look} look
 */
export function drawContours(context, state, axes, contours, floor, look) {
  const cell = 6;
  /** @type {number[]} */
  const grid = [];
  const [across, down] = sweepHeights(state, axes, cell, (heights) => {
    let total = floor + 1e-300;
    for (let c = 0; c < heights.length; c++) {
      if (heights[c] > contours[0] - 8) total += Math.exp(heights[c]);
    }
    grid.push(Math.log(total));
  });
  traceContours(context, grid, across, down, contours, [cell, cell]);
  context.strokeStyle = rgba(look.ink, 0.35);
  context.lineWidth = 1;
  context.stroke();
}

/**
 * Marching squares: a path along each contour of a grid of heights.
 * @param {Context} context
 * @param {ArrayLike<number>} grid
 * @param {number} across
 * @param {number} down
 * @param {Iterable<number>} contours
 * @param {number[]} cell its width and height in pixels
 */
export function traceContours(context, grid, across, down, contours, [width, height]) {
  const corners = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ];
  context.beginPath();
  for (let j = 0; j < down - 1; j++) {
    for (let i = 0; i < across - 1; i++) {
      const at = j * across + i;
      const values = [grid[at], grid[at + 1], grid[at + across + 1], grid[at + across]];
      const low = Math.min(values[0], values[1], values[2], values[3]);
      const high = Math.max(values[0], values[1], values[2], values[3]);
      for (const contour of contours) {
        if (contour < low || contour >= high) continue;
        let crossings = 0;
        for (let side = 0; side < 4; side++) {
          const next = (side + 1) % 4;
          if (values[side] > contour === values[next] > contour) continue;
          const t = (contour - values[side]) / (values[next] - values[side]);
          const x = (i + lerp(corners[side][0], corners[next][0], t)) * width;
          const y = (j + lerp(corners[side][1], corners[next][1], t)) * height;
          if (crossings++ % 2) context.lineTo(x, y);
          else context.moveTo(x, y);
        }
      }
    }
  }
}
