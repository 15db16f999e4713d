// The download button: this frame as a PNG or, where a server can encode it, the run as a GIF.

import { button, element } from "../elements.js";
import { recordedFrames } from "./recording.js";
import { camera } from "./snapshot.js";
/** @import Player from "../player.js" */

const PNG_SCALE = 2;

/** @param {Blob} content @param {string} name */
function download(content, name) {
  const link = document.createElement("a");
  Object.assign(link, { download: name, href: URL.createObjectURL(content) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

export class Saving {
  /** @param {HTMLElement} bar @param {Player} player */
  constructor(bar, player) {
    this.player = player;
    const holder = element(bar, "div", "em-saving");
    const name = player.encodeGif ? "Save as PNG or GIF" : "Save this frame as PNG";
    this.button = button(holder, "em-button em-picture", name, () =>
      player.encodeGif ? this.show(this.open ? null : this.menu) : this.savePng(),
    );
    if (!player.encodeGif) return;
    this.menu = element(holder, "div", "em-popup");
    /** @type {(parent: Element, text: string, action: () => void) => HTMLElement} */
    const choice = (parent, text, action) => button(parent, "em-choice", text, action, text);
    choice(this.menu, "This frame, as PNG", () => this.savePng());
    choice(this.menu, "The whole run, as GIF", () => this.saveGif());
    this.status = element(holder, "div", "em-popup");
    this.message = element(this.status, "span", "", { role: "status" });
    this.progress = element(this.status, "progress", "", { "aria-label": "Making the GIF" });
    this.stop = choice(this.status, "Cancel", () => this.close());
    this.show(null);
    holder.onkeydown = (event) => {
      if (event.key !== "Escape" || !this.open) return;
      event.preventDefault();
      this.close();
    };
    document.addEventListener(
      "pointerdown",
      ({ target }) => this.job || holder.contains(/** @type {Node} */ (target)) || this.show(null),
      { signal: player.listeners.signal },
    );
  }

  /** @param {HTMLElement | null} popup */
  show(popup) {
    this.job?.abort();
    /** @type {AbortController} */
    this.job = null;
    this.open = popup;
    for (const each of [this.menu, this.status]) each.hidden = each !== popup;
    this.button.ariaExpanded = String(Boolean(popup));
  }

  close() {
    if (this.open?.contains(document.activeElement)) this.button.focus();
    if (this.open) this.show(null);
  }

  async savePng() {
    const { player } = this;
    this.close();
    player.pause(true);
    player.welcome.dismiss();
    await new Promise(requestAnimationFrame);
    const canvas = (await camera(player, PNG_SCALE))();
    const [iteration, phase] = player.content.steps[player.step];
    const name = iteration ? `em-${phase}-step-${iteration}.png` : "em-start.png";
    download(await new Promise((done) => canvas.toBlob(done)), name);
  }

  async saveGif() {
    const { player } = this;
    this.show(this.status);
    const { signal } = (this.job = new AbortController());
    Object.assign(this.progress, { hidden: false, value: 0 });
    this.message.textContent = "Making the GIF…";
    this.stop.textContent = this.stop.ariaLabel = this.stop.title = "Cancel";
    this.stop.focus();
    player.pause(true);
    player.views[0].tools?.choose(null);
    player.welcome.dismiss();
    try {
      const frames = await recordedFrames(player, (fraction) => {
        signal.throwIfAborted();
        this.progress.value = fraction;
      }).finally(() => player.restore());
      this.progress.removeAttribute("value"); // the server does not say how far it is
      download(await player.encodeGif(frames, signal), "em-run.gif");
      this.close();
    } catch (error) {
      if (signal.aborted) return;
      this.job = null;
      this.progress.hidden = true;
      this.message.textContent = `No GIF was made. ${/** @type {Error} */ (error).message}`;
      this.stop.textContent = this.stop.ariaLabel = this.stop.title = "Close";
    }
  }
}
