// The targets and the nodes' health, beside the picture.

import { TONES, capitalised, element, say, setText, showRows } from "./dom.js";

const PLOT_SECONDS = 20;
const LEVELS = ["good", "warning", "bad"];

// A target that is started again under its id is another one.
export const keyOf = ({ id, started }) => `${started} ${id}`;

// `targets` is null while they are not known. On a paused picture nobody can judge a box.
export function showTargets(targets, isPaused, send) {
  const now = performance.now() / 1000;
  showRows(element("targets"), "target", targets ?? [], keyOf, (row, target) => {
    showTarget(row, target, send);
    row.querySelector(".confirm").disabled = isPaused;
    plot(row, now, target.confidence);
  });
  const none = targets ? "None yet." : "Not known, since the tracker does not answer.";
  setText(element("no-targets"), targets?.length ? "" : none);
}

function showTarget(row, { id, state, cause, confidence, metres }, send) {
  const part = (selector) => row.querySelector(selector);
  const why = cause && `${capitalised(cause)}.`;
  if (part(".badge").textContent !== state) say(`${id} is ${state}. ${why}`);
  row.dataset.tone = TONES[state];
  setText(part("b"), id);
  setText(part(".badge"), state);
  setText(part(".cause"), why);
  const distance = metres ? `, ${metres.toFixed(1)} m away` : "";
  setText(part(".figures"), `Confidence ${Math.round(100 * confidence)}%${distance}`);
  const stop = part(".stop");
  stop.ariaLabel = `Stop ${id}`;
  stop.onclick = () => send({ do: "stop", id }, `Stopping ${id}`);
  const confirm = part(".confirm");
  confirm.hidden = state !== "UNCERTAIN";
  confirm.ariaLabel = `The box is right for ${id}`;
  confirm.onclick = () => send({ do: "confirm", id }, `Confirming ${id}`);
}

function plot(row, now, confidence) {
  row.past = [...(row.past ?? []), [now, confidence]].filter(([time]) => now - time < PLOT_SECONDS);
  const points = row.past.map(([time, value]) => [PLOT_SECONDS - (now - time), 1 - value]);
  row.querySelector("polyline").setAttribute("points", points.join(" "));
}

// Gives whether the verifier is on.
export function showVerifier(statuses) {
  const status = statuses.find(({ subject }) => subject === "verifier");
  const isOn = Boolean(status && "rate (Hz)" in status.values);
  let words = "";
  if (isOn) words = status.level ? `The verifier is on, but ${status.message}.` : "The verifier is on.";
  else if (status) words = "The verifier is off, so after a crossing you may be asked whether the box is right.";
  setText(element("verifier"), words);
  return isOn;
}

function isNews({ subject, message, level }) {
  if (subject.startsWith("target ")) return message.includes(", but ");
  return Boolean(message) && subject !== "verifier" && (level > 0 || subject !== "stamps");
}

export function showHealth(statuses) {
  const nameOf = ({ node, subject }) => `${capitalised(node)}, ${subject}:`;
  showRows(element("health"), "status", statuses.filter(isNews), nameOf, (row, status) => {
    const rate = status.values["output rate (Hz)"];
    const pace = rate && !status.level ? `, ${Math.round(rate)} a second` : "";
    row.dataset.tone = LEVELS[status.level] ?? "bad";
    setText(row.children[0], nameOf(status));
    setText(row.children[1], status.message + pace);
  });
}
