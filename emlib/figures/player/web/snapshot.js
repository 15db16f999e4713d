// The present frame as a PNG: Plotly's axes, our layers and the words, each where it stands.

import { rgba } from "./look.js";
import { drawText } from "./marks.js";
/** @import Player from "./player.js" */
/** @import { Plot, Plotly } from "./types.js" */

const SNAPSHOT_SCALE = 2;
const SNAPSHOT_MARGIN = 16;

/** @param {Player} player */
export async function saveSnapshot(player) {
  player.pause(true);
  const { look, stage } = player;
  const frame = stage.getBoundingClientRect();
  const canvas = document.createElement("canvas");
  canvas.width = (frame.width + 2 * SNAPSHOT_MARGIN) * SNAPSHOT_SCALE;
  canvas.height = (frame.height + 2 * SNAPSHOT_MARGIN) * SNAPSHOT_SCALE;
  const context = canvas.getContext("2d");
  context.fillStyle = rgba(look.paper, 1);
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(SNAPSHOT_SCALE, SNAPSHOT_SCALE);
  context.translate(SNAPSHOT_MARGIN - frame.left, SNAPSHOT_MARGIN - frame.top);

  const pictures = [...stage.querySelectorAll(".em-plot, .em-layer")].map((node) => ({
    node: /** @type {Plot & HTMLCanvasElement} */ (node),
    box: (node.matches(".em-plot") ? node.firstElementChild : node).getBoundingClientRect(),
  }));
  const words = [...stage.querySelectorAll(".em-text")].flatMap(wordsOf);
  for (const { node, box } of pictures) {
    if (!box.width) continue;
    const picture = node.matches(".em-plot") ? await plotImage(player.Plotly, node) : node;
    const size = node.layout ?? box;
    context.drawImage(picture, box.left, box.top, size.width, size.height);
  }
  for (const { word, box, style } of words) {
    context.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    drawText(context, word, box.left, box.top + box.height / 2, style.color);
  }

  const link = document.createElement("a");
  const [iteration, phase] = player.content.steps[player.step];
  link.download = iteration ? `em-${phase}-step-${iteration}.png` : "em-start.png";
  link.href = URL.createObjectURL(await new Promise((done) => canvas.toBlob(done)));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

/** @param {Plotly} Plotly @param {Element} plot */
async function plotImage(Plotly, plot) {
  const image = new Image();
  image.src = await Plotly.toImage(plot, { format: "svg", width: null, height: null });
  await image.decode();
  return image;
}

/**
 * Each word and its place, so that lines break as they do on screen.
 * @param {Element} node
 */
function wordsOf(node) {
  const style = getComputedStyle(node);
  return [...node.textContent.matchAll(/\S+/g)].map((match) => {
    const range = new Range();
    range.setStart(node.firstChild, match.index);
    range.setEnd(node.firstChild, match.index + match[0].length);
    return { word: match[0], box: range.getBoundingClientRect(), style };
  });
}
