// Tells a player what is picked, without sending it the whole run again.

/** @param {{ data: Window["emPicked"] }} component */
export default function ({ data }) {
  /** @param {typeof data.picked} picked */
  const tell = (picked) => {
    window.emPicked = { player: data.player, picked };
    document.dispatchEvent(new CustomEvent("em-picked", { detail: window.emPicked }));
  };
  tell(data.picked);
  return () => tell(null);
}
