// Mounts the player in a Streamlit page. It runs again on every rerun and change of theme.

export default function ({ parentElement, data, setTriggerValue }) {
  const mount = (parentElement.emMount ??= {});
  Object.assign(mount, { data, gone: false });
  const load = (path) => import(new URL(path, location.href));
  Promise.all([load("@@PLOTLY@@"), load("@@PLAYER@@")]).then(([plotly, { Player }]) => {
    if (mount.gone) return;
    const name = /st-key-(\w+)/.exec(parentElement.closest("[class*=st-key-]").className)[1];
    mount.player ??= new Player(parentElement, plotly.default, name);
    mount.player.send = (action) => setTriggerValue("action", action);
    mount.player.load(mount.data);
    if (window.emPicked?.player === name) mount.player.showPicked(window.emPicked.picked);
  });
  return () => {
    mount.gone = true;
    mount.player?.destroy();
    mount.player = null;
  };
}
