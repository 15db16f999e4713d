// Making the page's elements. Text is only ever set as text, never parsed as HTML.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {string} className
 * @param {Record<string, string | number>} attributes
 */
export function element(parent, tag, className, attributes = {}, text = "") {
  const node = document.createElement(tag);
  node.className = className;
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  node.textContent = text;
  parent.append(node);
  return node;
}

/**
 * @param {Element} parent
 * @param {string} className
 * @param {string} name
 * @param {() => void} [onClick]
 */
export function button(parent, className, name, onClick, text = "") {
  const node = element(parent, "button", className, { type: "button", "aria-label": name }, text);
  node.title = name;
  node.onclick = onClick;
  return node;
}
