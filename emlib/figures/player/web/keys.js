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
  F5: KEYS[" "], // a clicker's "start" button
  ".": KEYS[" "], // and its "blank" button
  b: KEYS[" "],
  Escape: (player) => player.present(false),
};
/** @type {Record<string, number>} what clickers send for forward and back */
const TURNS = { PageDown: 1, ArrowRight: 1, ArrowDown: 1, PageUp: -1, ArrowLeft: -1, ArrowUp: -1 };
const TAKES_KEYS =
  "input, textarea, select, [contenteditable], [role=slider], [role=combobox], " +
  "[role=listbox], [role=dialog], [role=tab], [role=radio], [role=grid], [data-testid=stDataFrame]";
const TAKES_ARROWS = "input[type=text], textarea, [role=listbox], .em-handle";
const TAKES_SPACE = "button, summary, a, [role=checkbox], [role=switch]";

/** @param {Player} player @param {KeyboardEvent} event */
export function onKey(player, event) {
  if (event.defaultPrevented || event.altKey) return;
  const key = event.key?.length === 1 ? event.key.toLowerCase() : event.key;
  const target = event.target instanceof Element ? event.target : document.body;
  const taken =
    target.closest(TAKES_KEYS) && !(player.root.contains(target) && target.matches("[type=range]"));
  if (event.ctrlKey || event.metaKey) {
    if (key === "z" && !taken) player.views[0]?.tools?.undo();
    return;
  }
  if (!player.content?.steps.length) return;
  if (player.presenting && key in TURNS) {
    // A control keeps its arrows only for someone who types in it, or who came to it by Tab.
    const keepsArrows = target.closest(TAKES_ARROWS) || (taken && !player.pointed);
    if (key.startsWith("Arrow") && keepsArrows) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.shiftKey) player.stepBy(TURNS[key]);
    else player.turn(TURNS[key]);
    return;
  }
  const slides = player.presenting && target.matches("[type=range], [role=slider], [role=radio]");
  if (taken && !(slides && key in PRESENTING_KEYS)) return;
  if (key === " " && target.closest(TAKES_SPACE)) return;
  const action = (player.presenting && PRESENTING_KEYS[key]) || KEYS[key];
  if (!action) return;
  event.preventDefault();
  action(player);
}
