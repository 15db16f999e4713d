// On plain http a browser offers no `navigator.clipboard`, which Streamlit's copy buttons call.

/** @param {string} text */
async function writeText(text) {
  /** @param {ClipboardEvent} event */
  const supply = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  // Safari copies only while something is selected.
  const holder = document.body.appendChild(document.createElement("span"));
  holder.textContent = text;
  getSelection().selectAllChildren(holder);
  document.addEventListener("copy", supply);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", supply);
  holder.remove();
  if (!copied) throw new Error("The browser refused to copy.");
}

export default function () {
  if (!navigator.clipboard) Object.defineProperty(navigator, "clipboard", { value: { writeText } });
}
