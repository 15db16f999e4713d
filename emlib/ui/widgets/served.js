// The scripts and runs that the server holds, and its GIF encoder. scripts.py fills in the addresses.

const TRIES = 4;
const RETRY_MS = 700;

/**
 * Relative to where the page was first loaded, since Streamlit changes `location` as it goes.
 * @param {string} address
 */
const resolved = (address) =>
  new URL(address, performance.getEntriesByType("navigation")[0]?.name ?? location.href).href;

/** @param {string} address */
const load = async (address) => (await import(resolved(address))).default;

/** @returns {Promise<import("../../figures/player/web/types.js").Plotly>} */
export const loadPlotly = () => load("@@plotly.js@@");

/** @returns {Promise<typeof import("../../figures/player/web/player.js").default>} */
export const loadPlayer = () => load("@@player.js@@");

/** @returns {Promise<string>} */
export const loadStyles = () => load("@@styles.js@@");

/**
 * A packed run. It asks again after a pause, by when a page that has moved on has said so.
 * @param {string} name
 */
export async function fetchRun(name) {
  for (let tries = 0; tries < TRIES; tries++) {
    try {
      const response = await fetch(resolved(`@@folder@@/runs/${name}`));
      if (response.status === 200) return new Uint8Array(await response.arrayBuffer());
    } catch {
      // The connection may be back for the next try.
    }
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
  throw new Error("The server did not send the run.");
}

/** @type {import("../../figures/player/web/types.js").GifEncoder} */
export async function encodeGif(frames, signal) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, signal };
  const body = JSON.stringify(frames);
  const response = await fetch(resolved("@@folder@@/gif"), { ...request, body }).catch(() => {
    throw new Error("The server cannot be reached. Try again once it is back.");
  });
  if (response.ok) return response.blob();
  if (response.headers.get("Content-Type")?.startsWith("text/plain")) {
    throw new Error(await response.text());
  }
  throw new Error(`A proxy refused the frames (${response.status}). Tell whoever runs the server.`);
}

/** @param {Element} parent @param {Error} error */
export function explainFailure(parent, error) {
  const message =
    parent.querySelector(".em-failure") ?? parent.appendChild(document.createElement("p"));
  Object.assign(message, { className: "em-failure", role: "alert" });
  message.textContent =
    "This picture did not load. Reload the page. If it happens again, ask whoever " +
    `runs the server to let addresses with /emlib-player/ through. (${error.message})`;
}
