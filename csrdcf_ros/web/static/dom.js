// What the parts of the page share. Whatever comes from the robot is set as text, never as markup.

export const TONES = { TRACKING: "good", UNCERTAIN: "warning", LOST: "bad" };

export const element = (id) => document.getElementById(id);
export const fromTemplate = (id) => element(id).content.firstElementChild.cloneNode(true);
export const within = (value, least, most) => Math.min(Math.max(value, least), most);
export const capitalised = (words) => words.charAt(0).toUpperCase() + words.slice(1);

// A screen reader repeats a text that is set again.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Tells a screen reader of a change that others see.
export function say(words) {
  element("spoken").textContent = words;
}

// Keeps one row for each key, so that a row under a finger or with the focus is not replaced.
export function showRows(list, template, items, keyOf, update) {
  const old = new Map([...list.children].map((row) => [row.key, row]));
  for (const item of items) {
    const key = keyOf(item);
    const row = old.get(key) ?? list.appendChild(fromTemplate(template));
    row.key = key;
    old.delete(key);
    update(row, item);
  }
  for (const row of old.values()) {
    if (row.contains(document.activeElement)) list.focus({ preventScroll: true });
    row.remove();
  }
}
