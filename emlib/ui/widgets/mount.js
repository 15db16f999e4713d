// Mounts the player in a Streamlit page. It runs again on every rerun and change of theme.

import { encodeGif, explainFailure, loadPlayer, loadPlotly } from "./served.js";
/** @import Player from "../../figures/player/web/player.js" */

/**
 * @param {object} component
 * @param {HTMLElement & { emMount?: { data?: Uint8Array, gone?: boolean, player?: Player } }}
 *   component.parentElement
 * @param {Uint8Array} component.data
 * @param {(name: string, value: object) => void} component.setTriggerValue
 */
export default function ({ parentElement, data, setTriggerValue }) {
  const mount = (parentElement.emMount ??= {});
  Object.assign(mount, { data, gone: false });
  Promise.all([loadPlotly(), loadPlayer()]).then(
    ([Plotly, Player]) => {
      if (mount.gone) return;
      const name = /st-key-(\w+)/.exec(parentElement.closest("[class*=st-key-]").className)[1];
      mount.player ??= new Player(parentElement, Plotly, name, encodeGif);
      mount.player.send = (action) => setTriggerValue("action", action);
      mount.player.load(mount.data);
      if (window.emPicked?.player === name) mount.player.showPicked(window.emPicked.picked);
    },
    (error) => explainFailure(parentElement, error),
  );
  return () => {
    mount.gone = true;
    mount.player?.destroy();
    mount.player = null;
  };
}
