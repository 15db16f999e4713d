// A first visitor's card. It lies over the heatmap, which is empty until the first step, so it
// takes no room. A browser that has taken a step or closed it does not get it again.

import { button, element } from "./elements.js";
/** @import Player from "./player.js" */

const SEEN = "emlib-welcomed";
const PAGES = { data: "Use your own file", learn: "Take a lesson" };

export class Welcome {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    try {
      this.seen = Boolean(localStorage.getItem(SEEN));
    } catch {
      this.seen = false; // storage is blocked
    }
  }

  /** Follow the player's run and step. */
  update() {
    const { content, step } = this.player;
    if (step > 0 || !content.offer.welcome) this.dismiss();
    else if (!this.card && !this.seen) this.build();
  }

  build() {
    const { player } = this;
    const card = element(player.views[0].root, "div", "em-welcome", {
      role: "group",
      "aria-label": "Welcome",
    });
    this.card = card;
    element(card, "strong", "", {}, "Watch EM find the clusters");
    button(card, "em-button", "Close the welcome", () => this.dismiss(), "×");
    element(card, "p", "", {}, player.content.offer.welcome);
    const row = element(card, "div", "em-leads");
    button(row, "em-lead", "Play the run", () => player.toggle(), "Play the run");
    for (const [page, text] of Object.entries(PAGES)) {
      button(row, "em-lead", text, () => player.send({ type: "open", page }), text);
    }
  }

  dismiss() {
    if (!this.card) return;
    if (this.card.contains(document.activeElement)) this.player.controls.play.focus();
    this.card.remove();
    [this.card, this.seen] = [null, true];
    try {
      localStorage.setItem(SEEN, "yes");
    } catch {
      // It then stays away only until the page is left.
    }
  }
}
