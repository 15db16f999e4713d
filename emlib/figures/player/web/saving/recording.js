// A whole run as the frames of a GIF, which is short however long the run is.

import { ease } from "../numbers.js";
import { camera } from "./snapshot.js";
import { lastOfEm } from "../steps.js";
/** @import Player from "../player.js" */
/** @import { Frames, Step } from "../types.js" */

const LONGEST_SIDE = 1280; // pixels
const [EARLY_STEPS, MOST_STEPS] = [17, 32];
const [FIRST_MS, STEP_MS, GLIDE_MS, LAST_MS] = [1200, 600, 280, 3000];
const MANY_ROWS = 2000; // beyond it, each frame adds much to the file

/**
 * The early steps, and later ones spread evenly: among them the end of EM, and the last.
 * @param {Step[]} steps
 */
export function recordedSteps(steps) {
  const all = [...steps.keys()];
  if (all.length <= MOST_STEPS) return all;
  const later = all.slice(EARLY_STEPS).filter((step) => steps[step][1] !== "E");
  const room = MOST_STEPS - EARLY_STEPS - 1;
  const spread = Array.from(
    { length: room },
    (_, i) => later[Math.ceil(((i + 1) * later.length) / room) - 1],
  );
  const kept = new Set([...all.slice(0, EARLY_STEPS), ...spread, lastOfEm(steps)]);
  return all.filter((step) => kept.has(step));
}

/**
 * @param {Player} player
 * @param {(fraction: number) => void} onProgress may throw, to stop
 * @returns {Promise<Frames>}
 */
export async function recordedFrames(player, onProgress) {
  const { content, look, views } = player;
  const shoot = await camera(player, window.devicePixelRatio, LONGEST_SIDE);
  const steps = recordedSteps(content.steps);
  const glides = content.rows.numbers.length > MANY_ROWS ? [0.5] : [0.2, 0.4, 0.6, 0.8];
  /** @type {Frames} */
  const frames = [];
  for (const [at, step] of steps.entries()) {
    for (const t of at ? [...glides, 1] : [1]) {
      await new Promise((resume) => setTimeout(resume));
      onProgress(at / steps.length);
      if (player.look !== look || !player.root.isConnected) {
        throw new Error("The picture changed while it was recorded. Try again.");
      }
      player.root.dataset.step = String(step); // a lesson hides the curve at the start
      for (const view of views) {
        view.tell(step, content.reason);
        view.draw(steps[at - 1] ?? step, step, ease(t), { rows: [], cluster: null });
      }
      const png = shoot().toDataURL().split(",")[1];
      frames.push({ png, duration: t < 1 ? GLIDE_MS / glides.length : STEP_MS - GLIDE_MS });
    }
  }
  frames[0].duration = FIRST_MS;
  frames.at(-1).duration = LAST_MS;
  return frames;
}
