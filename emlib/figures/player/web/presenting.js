// Full screen. A page that sets `--em-present: page` fills it whole, with its words and controls,
// and goes on doing so while players come and go. Anywhere else the player fills it alone.

const LECTURE = "em-lecture"; // the class of a page that fills the screen

document.addEventListener("fullscreenchange", () => {
  if (!document.fullscreenElement) document.documentElement.classList.remove(LECTURE);
});

/** @param {HTMLElement} root */
const takesPage = (root) => getComputedStyle(root).getPropertyValue("--em-present") === "page";

/**
 * Whether a player that has just been mounted is part of a lecture.
 * @param {HTMLElement} root
 */
export const inLecture = (root) =>
  document.documentElement.classList.contains(LECTURE) && takesPage(root);

/** @param {HTMLElement} root @param {boolean} on */
export function fillScreen(root, on) {
  const whole = takesPage(root);
  document.documentElement.classList.toggle(LECTURE, on && whole);
  root.classList.toggle("em-presenting", on);
  root.classList.toggle("em-alone", on && !whole);
  // Where full screen is refused, the classes alone fill the window.
  if (on) (whole ? document.documentElement : root).requestFullscreen?.().catch(() => {});
  else if (document.fullscreenElement) document.exitFullscreen();
}
