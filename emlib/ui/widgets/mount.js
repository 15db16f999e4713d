// Mounts the player in a Streamlit page. It runs again for each new run and change of theme.

import {
  encodeGif,
  explainFailure,
  fetchRun,
  loadPlayer,
  loadPlotly,
  loadStyles,
} from "./served.js";
/** @import Player from "../../figures/player/web/player.js" */
/** @typedef {{ name?: string, run?: Promise<Uint8Array>, player?: Player }} Mount */

/**
 * @param {object} component
 * @param {HTMLElement & { emMount?: Mount }} component.parentElement
 * @param {{ run: string }} component.data the name of the packed run on the server
 * @param {(name: string, value: object) => void} component.setTriggerValue
 */
export default function ({ parentElement, data, setTriggerValue }) {
  const mount = (parentElement.emMount ??= {});
  if (mount.name !== data.run) Object.assign(mount, { name: data.run, run: fetchRun(data.run) });
  const { run } = mount;
  parentElement.ariaBusy = "true"; // the old run stays in sight until the new one has come
  Promise.all([loadPlotly(), loadPlayer(), loadStyles(), run]).then(
    ([Plotly, Player, styles, packed]) => {
      if (mount.run !== run) return;
      parentElement.querySelector(".em-failure")?.remove();
      if (!parentElement.querySelector(":scope > style")) {
        parentElement.appendChild(document.createElement("style")).textContent = styles;
      }
      const name = /st-key-(\w+)/.exec(parentElement.closest("[class*=st-key-]").className)[1];
      mount.player ??= new Player(parentElement, Plotly, name, encodeGif);
      mount.player.send = (action) => setTriggerValue("action", action);
      mount.player.load(packed);
      parentElement.ariaBusy = null;
      if (window.emPicked?.player === name) mount.player.showPicked(window.emPicked.picked);
    },
    (error) => {
      if (mount.run !== run) return;
      unmount(); // or an earlier run would pass for this one
      explainFailure(parentElement, error);
    },
  );

  function unmount() {
    mount.player?.destroy();
    mount.player = mount.name = mount.run = parentElement.ariaBusy = null;
  }
  return unmount;
}
