// Tells a player what is picked, without sending it the whole run again.

export default function ({ data }) {
  const tell = (picked) => {
    window.emPicked = { player: data.player, picked };
    document.dispatchEvent(new CustomEvent("em-picked", { detail: window.emPicked }));
  };
  tell(data.picked);
  return () => tell(null);
}
