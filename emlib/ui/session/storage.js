// The browser's storage: its secret, its notes on files, and what this tab alone has chosen.

import { merged } from "./merging.js";
/** @import { Notes } from "./merging.js" */

const SECRET = "emlib-secret";
const NOTES = "emlib-notes";
const SHOWN = "emlib-file";
const OWN = "emlib-tab"; // this tab's settings and reading options for the file that it shows
const MOST_FILES = 12;
const KEPT_MS = 30 * 24 * 3600 * 1000;

/** @typedef {{ id: string, text: string, time: number }} Entry */
/** @typedef {{ known: Map<string, string>, leaving?: boolean, channel?: BroadcastChannel }} Tab */

/** @type {Window & { emTab?: Tab }} */
const page = window;
// `known` has each file's notes as this tab's session last had them.
/** @type {Tab} */
const tab = (page.emTab ??= { known: new Map() });

/** @param {string | null | undefined} text */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** @returns {Entry[]} newest first */
function entries() {
  const all = parsed(localStorage.getItem(NOTES));
  return Array.isArray(all) ? all.filter((entry) => entry?.time > Date.now() - KEPT_MS) : [];
}

/** @param {Entry[]} all */
function save(all) {
  localStorage.setItem(NOTES, JSON.stringify(all.slice(0, MOST_FILES)));
}

function recall() {
  const random = crypto.getRandomValues(new Uint8Array(24));
  const secret =
    localStorage.getItem(SECRET) ??
    Array.from(random, (byte) => byte.toString(16).padStart(2, "0")).join("");
  localStorage.setItem(SECRET, secret);
  const [shown, own] = [sessionStorage.getItem(SHOWN), parsed(sessionStorage.getItem(OWN))];
  const all = entries();
  save(all); // without those that have expired
  const notes = all.map((entry) =>
    entry.id === shown && own
      ? { ...entry, text: JSON.stringify({ ...parsed(entry.text), ...own }) }
      : entry,
  );
  tab.known = new Map(notes.map(({ id, text }) => [id, text]));
  return { secret, shown, notes };
}

/**
 * Only what this tab has changed is written, or it would undo what another tab has stored.
 * @param {string} id
 * @param {string} text
 * @param {string} replaces an older entry on the same file
 */
function store(id, text, replaces) {
  /** @type {Notes} */
  const mine = JSON.parse(text);
  const all = entries();
  const stored = parsed(all.find((entry) => entry.id === id)?.text);
  const notes = merged(parsed(tab.known.get(id)), mine, stored);
  tab.known.set(id, text);
  sessionStorage.setItem(SHOWN, id);
  sessionStorage.setItem(OWN, JSON.stringify({ link: mine.link, overrides: mine.overrides }));
  const others = all.filter((entry) => entry.id !== id && entry.id !== replaces);
  save([{ id, text: JSON.stringify(notes), time: Date.now() }, ...others]);
}

/** @param {string[]} ids */
function forget(ids) {
  save(entries().filter((entry) => !ids.includes(entry.id)));
  sessionStorage.setItem(SHOWN, "");
  sessionStorage.removeItem(OWN);
}

/** @param {MessageEvent<string[]>} message from another tab */
function onForgotten({ data: ids }) {
  if (!ids.includes(sessionStorage.getItem(SHOWN))) return;
  forget(ids);
  startAfresh();
}

/** With a new session, the server can close the old one and all that it holds. */
function startAfresh() {
  tab.leaving = true;
  location.replace(`${location.pathname}?data=upload`);
}

/**
 * @param {object} component
 * @param {{ id?: string, text?: string, replaces?: string, forget?: string[] }} component.data
 *   nothing, to ask what is stored
 * @param {(name: string, value: object) => void} component.setTriggerValue
 */
export default function ({ data, setTriggerValue }) {
  if (tab.leaving) return;
  tab.channel ??= Object.assign(new BroadcastChannel("emlib-forget"), { onmessage: onForgotten });
  let answer = {};
  try {
    if (data.forget) forget(data.forget);
    else if (data.id) store(data.id, data.text, data.replaces);
    else answer = recall();
  } catch {
    // Storage is blocked or full, so the file lasts only as long as the session.
  }
  if (data.forget) {
    tab.channel.postMessage(data.forget);
    startAfresh();
  } else if (!data.id) setTriggerValue("answer", answer);
}
