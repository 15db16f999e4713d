// Two invisible rectangles that tell where Plotly has put its axes, through its public interface.
// One covers the plot area, and one stands at known values.

/** @import { Box } from "../types.js" */

// Each is found by a color that nothing else has.
const AREA = "rgb(1, 2, 3)";
const VALUES = "rgb(3, 2, 1)";

/**
 * @param {number[]} xRange
 * @param {number[] | undefined} yRange none if Plotly chooses it, which a probe must not sway
 */
export function probeShapes([x0, x1], yRange) {
  const unseen = { type: "rect", layer: "below", opacity: 0, line: { width: 0 } };
  const area = { xref: "x domain", x0: 0, x1: 1, yref: "y domain", y0: 0, y1: 1 };
  const y = yRange ? { yref: "y", y0: yRange[0], y1: yRange[1] } : {};
  return [
    { ...unseen, ...area, fillcolor: AREA },
    { ...unseen, ...area, xref: "x", x0, x1, ...y, fillcolor: VALUES },
  ];
}

/**
 * In the plot's pixels.
 * @param {Element} plot
 * @returns {{ area?: Box, values?: Box }}
 */
export function findProbes(plot) {
  /** @param {string} color */
  const find = (color) => {
    const shape = /** @type {SVGGraphicsElement} */ (plot.querySelector(`[style*="${color}"]`));
    const box = shape?.getBBox();
    return box && { left: box.x, top: box.y, width: box.width, height: box.height };
  };
  return { area: find(AREA), values: find(VALUES) };
}

/**
 * The ranges that the axes must have, for the probe of `xRange` and `yRange` to lie where it does.
 * @param {Box} area @param {Box} values @param {number[]} xRange @param {number[]} yRange
 */
export function rangesDrawn(area, values, [x0, x1], [y0, y1]) {
  /** @param {number} pixel */
  const x = (pixel) => x0 + ((pixel - values.left) / values.width) * (x1 - x0);
  /** @param {number} pixel */
  const y = (pixel) => y1 - ((pixel - values.top) / values.height) * (y1 - y0);
  return [x(area.left), x(area.left + area.width), y(area.top + area.height), y(area.top)];
}
