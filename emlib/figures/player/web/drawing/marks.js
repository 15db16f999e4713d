// Shapes, badges, flags and text on a canvas.

import { rgba } from "./look.js";
/** @import { Look } from "./look.js" */
/** @import { Context } from "../types.js" */

// Outlines of about the area of a unit circle.
const PLUS = [
  [1, 3],
  [1, 1],
  [3, 1],
  [3, -1],
  [1, -1],
  [1, -3],
  [-1, -3],
  [-1, -1],
  [-3, -1],
  [-3, 1],
  [-1, 1],
  [-1, 3],
];
/** @type {Record<string, number[][]>} */
const OUTLINES = {
  square: [
    [-0.88, -0.88],
    [0.88, -0.88],
    [0.88, 0.88],
    [-0.88, 0.88],
  ],
  "triangle-up": [
    [0, -1.4],
    [1.3, 0.85],
    [-1.3, 0.85],
  ],
  "triangle-down": [
    [0, 1.4],
    [1.3, -0.85],
    [-1.3, -0.85],
  ],
  diamond: [
    [0, -1.28],
    [1.28, 0],
    [0, 1.28],
    [-1.28, 0],
  ],
  cross: PLUS.map(([x, y]) => [x * 0.4, y * 0.4]),
  x: PLUS.map(([x, y]) => [(x - y) * 0.283, (x + y) * 0.283]),
};

/**
 * @param {Context} context
 * @param {string} shape
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
export function traceShape(context, shape, x, y, radius) {
  context.beginPath();
  if (shape === "circle") context.arc(x, y, radius, 0, 2 * Math.PI);
  else for (const [dx, dy] of OUTLINES[shape]) context.lineTo(x + dx * radius, y + dy * radius);
  context.closePath();
}

/**
 * A cluster's number on its color.
 * @param {Context} context
 * @param {Look} look
 * @param {number} identity
 * @param {number} x
 * @param {number} y
 */
export function drawBadge(context, look, identity, x, y, radius = look.size * 0.75) {
  const color = look.color(identity);
  traceShape(context, "circle", x, y, radius);
  context.fillStyle = rgba(color, 1);
  context.strokeStyle = rgba(look.paper, 1);
  context.lineWidth = 2.5;
  context.stroke();
  context.fill();
  const [red, green, blue] = color.map((channel) => (channel / 255) ** 2.2);
  const light = 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18; // as `ink_on` in style.py
  context.font = `700 ${radius * 1.25}px ${look.family}`;
  drawText(
    context,
    identity < 0 ? "–" : `${identity + 1}`,
    x,
    y + 0.5,
    light ? "#000000" : "#ffffff",
    "center",
  );
}

/**
 * @param {Context} context
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {string} color
 * @param {CanvasTextAlign} align
 */
export function drawText(context, text, x, y, color, align = "left", room = Infinity) {
  while (text.length > 2 && context.measureText(text).width > room) text = `${text.slice(0, -2)}…`;
  Object.assign(context, { fillStyle: color, textAlign: align, textBaseline: "middle" });
  context.fillText(text, x, y);
}

const ALARM = "#d1352b";

/**
 * @param {Context} context
 * @param {Look} look
 * @param {string} text
 * @param {number} x
 * @param {number} y
 */
export function drawFlag(context, look, text, x, y) {
  context.font = look.font(0.8, 600);
  const [width, height] = [context.measureText(text).width + 12, look.size * 1.25];
  context.beginPath();
  context.roundRect(x - width / 2, y - height / 2, width, height, 5);
  context.fillStyle = ALARM;
  context.fill();
  drawText(context, text, x, y, "#ffffff", "center");
}
