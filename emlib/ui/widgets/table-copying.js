// Puts a button under each table, which copies it as cells for a spreadsheet.

const TABLES = "table.em-table, table.em-profile";

/** @param {HTMLTableCellElement} cell */
function field(cell) {
  const text = cell.innerText.replace(/\s+/g, " ").trim().replace(/^−/, "-");
  // A spreadsheet would run such text as a formula, or read it as a quoted field.
  const risky = /^[=+@"-]/.test(text) && !/^[+-][\d.,]+%?$/.test(text);
  return (risky ? `'${text}` : text) + "\t".repeat(cell.colSpan - 1);
}

/** @param {HTMLTableElement} table */
function addButton(table) {
  const button = document.createElement("button");
  button.className = "em-copy";
  button.textContent = "Copy table";
  button.onclick = async () => {
    const lines = [...table.rows].map((row) => [...row.cells].map(field).join("\t"));
    await navigator.clipboard.writeText(lines.join("\n"));
    button.textContent = "Copied";
  };
  button.onblur = () => (button.textContent = "Copy table");
  table.parentElement.after(button);
}

function addButtons() {
  for (const table of document.querySelectorAll(TABLES)) {
    const hasOne = table.parentElement.nextElementSibling?.matches(".em-copy");
    if (!hasOne) addButton(/** @type {HTMLTableElement} */ (table));
  }
}

export default function () {
  const observer = new MutationObserver(addButtons);
  observer.observe(document.body, { childList: true, subtree: true });
  addButtons();
  return () => observer.disconnect();
}
