// The scripts that the server holds. scripts.py fills in their addresses.

/** @param {string} address */
async function load(address) {
  // Relative to where the page was first loaded, since Streamlit changes `location` as it goes.
  const page = performance.getEntriesByType("navigation")[0]?.name ?? location.href;
  return (await import(new URL(address, page).href)).default;
}

/** @returns {Promise<import("../../figures/player/web/types.js").Plotly>} */
export const loadPlotly = () => load("@@plotly.js@@");

/** @returns {Promise<typeof import("../../figures/player/web/player.js").default>} */
export const loadPlayer = () => load("@@player.js@@");

/** @param {Element} parent @param {Error} error */
export function explainFailure(parent, error) {
  const message =
    parent.querySelector(".em-failure") ?? parent.appendChild(document.createElement("p"));
  Object.assign(message, { className: "em-failure", role: "alert" });
  message.textContent =
    "This picture's scripts did not load. Reload the page. If it happens again, ask whoever " +
    `runs the server to let addresses with /emlib-player/ through. (${error.message})`;
}
