// The browser's storage: its secret, its notes on files, and which file this tab shows.

const SECRET = "emlib-secret";
const NOTES = "emlib-notes";
const SHOWN = "emlib-file";
const MOST_FILES = 12;
const KEPT_MS = 30 * 24 * 3600 * 1000;

/** @typedef {{ id: string, text: string, time: number }} Entry */

/** @returns {Entry[]} newest first */
function entries() {
  try {
    /** @type {Entry[]} */
    const all = JSON.parse(localStorage.getItem(NOTES) ?? "[]");
    return all.filter((entry) => entry.time > Date.now() - KEPT_MS);
  } catch {
    return [];
  }
}

function recall() {
  const random = crypto.getRandomValues(new Uint8Array(24));
  const secret =
    localStorage.getItem(SECRET) ??
    Array.from(random, (byte) => byte.toString(16).padStart(2, "0")).join("");
  localStorage.setItem(SECRET, secret);
  return { secret, shown: sessionStorage.getItem(SHOWN), notes: entries() };
}

/**
 * @param {string} id
 * @param {string} text none to forget the file
 */
function store(id, text) {
  const others = entries().filter((entry) => entry.id !== id);
  const all = text ? [{ id, text, time: Date.now() }, ...others] : others;
  sessionStorage.setItem(SHOWN, text ? id : "");
  localStorage.setItem(NOTES, JSON.stringify(all.slice(0, MOST_FILES)));
}

/**
 * @param {object} component
 * @param {HTMLElement} component.parentElement
 * @param {{ id?: string, text?: string }} component.data nothing, to ask what is stored
 * @param {(name: string, value: object) => void} component.setTriggerValue
 */
export default function ({ parentElement, data: { id, text = "" }, setTriggerValue }) {
  // Only a change is written, or a click in one tab would undo what another has stored.
  if (parentElement.dataset.written === id + text) return;
  let answer = {};
  try {
    if (id) store(id, text);
    else answer = recall();
  } catch {
    // Storage is blocked or full, so the file lasts only as long as the session.
  }
  if (id) parentElement.dataset.written = id + text;
  else setTriggerValue("answer", answer);
}
