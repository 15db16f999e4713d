// The transport bar.

import { button, element } from "./elements.js";
import { Saving } from "./saving/saving.js";
import { stepName } from "./steps.js";
/** @import Player from "./player.js" */
/** @import { Content, Step } from "./types.js" */

/** @type {Record<string, string>} */
const ICONS = {
  first: "M5 5h2.5v14H5zM19 5v14L9 12z",
  back: "M15.6 4.6 8.2 12l7.4 7.4 1.8-1.8L11.8 12l5.6-5.6z",
  play: "M8 4.5v15L20 12z",
  pause: "M6.5 5h4v14h-4zM13.5 5h4v14h-4z",
  next: "M8.4 4.6 15.8 12l-7.4 7.4-1.8-1.8 5.6-5.6-5.6-5.6z",
  last: "M16.5 5H19v14h-2.5zM5 5v14l10-7z",
  picture: "M11 4h2v8l3-3 1.4 1.4L12 15.8l-5.4-5.4L8 9l3 3zM5 18h14v2H5z",
  present: "M4 4h6v2H6v4H4zM14 4h6v6h-2V6h-4zM4 14h2v4h4v2H4zM18 14h2v6h-6v-2h4z",
};
const SPEEDS = [0.5, 1, 2, 4, 8];

/** @param {HTMLElement} node @param {string} name */
function setIcon(node, name) {
  node.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`;
  return node;
}

export class Controls {
  /** @param {Element} parent @param {Player} player */
  constructor(parent, player) {
    this.bar = element(parent, "div", "em-controls", { role: "group", "aria-label": "Playback" });
    /** @type {(icon: string, name: string, keys: string, action: () => void) => HTMLElement} */
    const add = (icon, name, keys, action) => {
      const node = setIcon(button(this.bar, `em-button em-${icon}`, name, action), icon);
      if (keys) node.title = `${name} (${keys})`;
      return node;
    };
    this.rewinders = [
      add("first", "First", "Home", () => player.seek(0)),
      add("back", "Back", "←", () => player.stepBy(-1)),
    ];
    this.play = add("play", "Play", "", () => player.toggle());
    this.advancers = [
      add("next", "Next", "→", () => player.stepBy(1)),
      add("last", "Last", "End", () => player.seek(Infinity)),
    ];
    this.scrubber = element(this.bar, "input", "em-scrubber", {
      type: "range",
      min: 0,
      "aria-label": "Step",
    });
    this.scrubber.oninput = () => player.seek(Number(this.scrubber.value));
    this.position = element(this.bar, "span", "em-position");
    this.restart = element(this.bar, "span", "em-restart");
    /** @type {(name: string, text: string, action: object) => HTMLButtonElement} */
    const chip = (name, text, action) =>
      button(this.restart, "em-chip", name, () => player.send(action), text);
    this.fewer = chip("One cluster fewer", "−", { type: "k", change: -1 });
    this.k = element(this.restart, "span", "");
    chip("One cluster more", "+", { type: "k", change: 1 });
    chip("New start", "New start", { type: "restart" });
    const speed = element(this.bar, "select", "em-speed", {
      "aria-label": "Speed",
      title: "Speed",
    });
    for (const value of SPEEDS) element(speed, "option", "", { value }, `${value}×`);
    speed.value = String(player.speed);
    speed.onchange = () => (player.speed = Number(speed.value));
    setIcon(new Saving(this.bar, player).button, "picture");
    add("present", "Present", "F", () => player.present(!player.presenting));
  }

  /** @param {Content} content */
  offer({ offer, runs }) {
    this.restart.hidden = !offer.restart;
    this.k.textContent = `K = ${runs[0]?.k}`;
    this.fewer.disabled = runs[0]?.k === 1;
  }

  /** @param {Step[]} steps @param {number} step @param {boolean} playing */
  show(steps, step, playing) {
    this.bar.style.visibility = steps.length ? "" : "hidden";
    if (!steps.length) return;
    const text = stepName(steps, step);
    this.scrubber.max = String(steps.length - 1);
    this.scrubber.value = String(step);
    this.scrubber.ariaValueText = this.position.textContent = text;
    // Not `disabled`, which would throw the keyboard focus away.
    for (const node of this.rewinders) node.ariaDisabled = String(step === 0);
    for (const node of this.advancers) node.ariaDisabled = String(step === steps.length - 1);
    const name = playing ? "Pause" : "Play";
    if (this.play.title === `${name} (Space)`) return;
    setIcon(this.play, name.toLowerCase()).ariaLabel = name;
    this.play.title = `${name} (Space)`;
  }
}
