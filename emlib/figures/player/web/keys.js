// Keyboard keys, and those that a slide clicker sends.

/** @import Player from "./player.js" */

/** @type {Record<string, (player: Player) => void>} */
const KEYS = {
  " ": (player) => player.toggle(),
  ArrowRight: (player) => player.stepBy(1),
  ArrowLeft: (player) => player.stepBy(-1),
  PageDown: (player) => player.stepBy(1),
  PageUp: (player) => player.stepBy(-1),
  Home: (player) => player.seek(0),
  End: (player) => player.seek(Infinity),
  f: (player) => player.present(!player.presenting),
};
/** @type {typeof KEYS} */
const PRESENTING_KEYS = {
  ArrowDown: KEYS.ArrowRight,
  ArrowUp: KEYS.ArrowLeft,
  F5: KEYS[" "], // a clicker's "start" button
  ".": KEYS[" "], // and its "blank" button
  b: KEYS[" "],
  Escape: (player) => player.present(false),
};
const TAKES_KEYS =
  "input, textarea, select, [contenteditable], [role=slider], [role=combobox], " +
  "[role=listbox], [role=dialog], [role=tab], [role=radio], [role=grid], [data-testid=stDataFrame]";
const TAKES_SPACE = "button, summary, a, [role=checkbox], [role=switch]";

/** @param {Player} player @param {KeyboardEvent} event */
export function onKey(player, event) {
  if (event.defaultPrevented || event.altKey) return;
  const key = event.key?.length === 1 ? event.key.toLowerCase() : event.key;
  const target = event.target instanceof Element ? event.target : document.body;
  const ours = player.root.contains(target);
  if (target.closest(TAKES_KEYS) && !(ours && target.matches("[type=range]"))) return;
  if (event.ctrlKey || event.metaKey) {
    if (key === "z") player.views[0]?.tools?.undo();
    return;
  }
  if (key === " " && target.closest(TAKES_SPACE)) return;
  const action = (player.presenting && PRESENTING_KEYS[key]) || KEYS[key];
  if (!action || !player.content?.steps.length) return;
  event.preventDefault();
  action(player);
}
