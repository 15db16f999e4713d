// What the player shows, on one canvas: Plotly's axes, our layers and the words, where they stand.

import { rgba } from "../drawing/look.js";
import { drawText } from "../drawing/marks.js";
/** @import Player from "../player.js" */
/** @import { Plot, Plotly } from "../types.js" */

const MARGIN = 16;

/**
 * The axes are slow to copy and stand still, so they are copied once.
 * @param {Player} player
 * @param {number} scale
 * @returns {Promise<() => HTMLCanvasElement>} takes a picture of what is drawn at that moment
 */
export async function camera({ look, stage, Plotly }, scale, longestSide = Infinity) {
  const plots = new Map();
  for (const plot of stage.querySelectorAll(".em-plot")) {
    if (plot.firstElementChild) plots.set(plot, await plotImage(Plotly, plot));
  }
  const canvas = document.createElement("canvas");
  const [width, height] = [stage.clientWidth + 2 * MARGIN, stage.clientHeight + 2 * MARGIN];
  scale = Math.min(scale, longestSide / Math.max(width, height));
  Object.assign(canvas, { width: width * scale, height: height * scale });
  const context = canvas.getContext("2d");
  context.imageSmoothingQuality = "high";
  /** @param {string} selector */
  const shown = (selector) =>
    [...stage.querySelectorAll(selector)].filter(
      (node) => node.getClientRects().length && getComputedStyle(node).visibility === "visible",
    );

  return () => {
    const frame = stage.getBoundingClientRect();
    context.resetTransform();
    context.fillStyle = rgba(look.paper, 1);
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.scale(scale, scale);
    context.translate(MARGIN, MARGIN);
    for (const node of shown(".em-plot, .em-layer")) {
      const picture = node instanceof HTMLCanvasElement ? node : plots.get(node);
      if (!picture) continue;
      const box = node.getBoundingClientRect();
      const size = /** @type {Plot} */ (node).layout ?? box;
      // On whole pixels, or it would blur.
      const [left, top] = [box.left - frame.left, box.top - frame.top].map(Math.round);
      context.drawImage(picture, left, top, size.width, size.height);
    }
    context.translate(-frame.left, -frame.top);
    for (const node of shown(".em-text")) drawWords(context, node);
    return canvas;
  };
}

/** @param {Plotly} Plotly @param {Element} plot */
async function plotImage(Plotly, plot) {
  const image = new Image();
  image.src = await Plotly.toImage(plot, { format: "svg", width: null, height: null });
  await image.decode();
  return image;
}

/**
 * Each word in its place, so that lines break and are cut off as they are on screen.
 * @param {CanvasRenderingContext2D} context
 * @param {Element} node
 */
function drawWords(context, node) {
  const style = getComputedStyle(node);
  const room = (node.closest(".em-story") ?? node).getBoundingClientRect();
  context.save();
  context.beginPath();
  context.rect(room.left - 1, room.top, room.width + 2, room.height);
  context.clip();
  context.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
  // A line may also break after a hyphen.
  for (const match of node.textContent.matchAll(/[^\s-]*-|[^\s-]+/g)) {
    const range = new Range();
    range.setStart(node.firstChild, match.index);
    range.setEnd(node.firstChild, match.index + match[0].length);
    const box = range.getBoundingClientRect();
    drawText(context, match[0], box.left, box.top + box.height / 2, style.color);
  }
  context.restore();
}
