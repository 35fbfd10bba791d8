// The lists beside the picture. Whatever comes from the robot is set as text, never as markup.

import { TONES } from "./view.js";

const PLOT_SECONDS = 20;
const LEVELS = ["good", "warning", "bad"];

const sentence = (words) => words.charAt(0).toUpperCase() + words.slice(1).replaceAll("_", " ");

// Keeps one row for each key, so that a row under a finger is not replaced.
function sync(list, template, items, keyOf, update) {
  const old = new Map([...list.children].map((row) => [row.key, row]));
  for (const item of items) {
    const key = keyOf(item);
    const blank = document.getElementById(template).content.firstElementChild;
    const row = old.get(key) ?? list.appendChild(Object.assign(blank.cloneNode(true), { key }));
    old.delete(key);
    update(row, item);
  }
  for (const row of old.values()) row.remove();
}

export function showTargets(list, targets, order) {
  const now = performance.now() / 1000;
  sync(list, "target", targets, (target) => target.id, (row, { id, state, cause, confidence, metres }) => {
    const [name, badge, button, plot, figures, why, confirm] = row.children;
    row.dataset.tone = TONES[state];
    name.textContent = id;
    badge.textContent = state;
    button.onclick = () => order({ do: "stop", id });
    why.textContent = cause && `${sentence(cause)}.`;
    why.hidden = !cause;
    confirm.hidden = state !== "UNCERTAIN";
    confirm.onclick = () => order({ do: "confirm", id });
    const distance = metres ? `, ${metres.toFixed(2)} m away` : "";
    figures.textContent = `Confidence ${Math.round(100 * confidence)}%${distance}`;
    row.past = [...(row.past ?? []), [now, confidence]].filter(([time]) => now - time < PLOT_SECONDS);
    const points = row.past.map(([time, value]) => [PLOT_SECONDS - (now - time), 1 - value]);
    plot.firstElementChild.setAttribute("points", points.join(" "));
  });
}

export function showHealth(list, statuses) {
  const routine = ({ subject, message, level }) =>
    !message || (subject.startsWith("target ") && !message.includes(", but ")) || (!level && subject === "stamps");
  const news = statuses.filter((status) => !routine(status));
  sync(list, "status", news, ({ node, subject }) => `${node} ${subject}`, (row, status) => {
    const { "output rate (Hz)": rate, "processing time (ms)": time } = status.values;
    const pace = rate && !status.level ? `, ${Math.round(rate)} a second at ${(+time).toFixed(1)} ms each` : "";
    row.dataset.tone = LEVELS[status.level] ?? "bad";
    row.children[0].textContent = `${sentence(status.node)}, ${status.subject}:`;
    row.children[1].textContent = status.message + pace;
  });
}

// Small rates need most of the slider's length.
export function showControls(list, { controls, fault }, tune) {
  list.dataset.empty = fault;
  sync(list, "control", controls, (control) => control.name, (row, { name, help, least, most, value }) => {
    const [title, number, slider, hint] = row.children;
    const power = name.endsWith("_rate") ? 3 : 1;
    const slid = () => +(least + (most - least) * slider.value ** power).toPrecision(2);
    title.textContent = number.ariaLabel = slider.ariaLabel = sentence(name);
    hint.textContent = help.replaceAll("`", "");
    Object.assign(slider, { min: 0, max: 1 });
    number.name = name;
    number.oninput = () => (row.editing = true);
    slider.oninput = () => ([row.editing, number.value] = [true, slid()]);
    number.onblur = slider.onblur = () => (row.editing = false);
    number.onchange = slider.onchange = () => {
      row.editing = false;
      if (number.value !== "") tune(name, number.valueAsNumber);
    };
    if (row.editing) return;
    number.value = value;
    slider.value = ((value - least) / (most - least)) ** (1 / power);
  });
}
