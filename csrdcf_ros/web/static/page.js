// Joins the link, the picture and the panels.

import { Link } from "./link.js";
import { showControls, showHealth, showTargets } from "./panels.js";
import { View } from "./view.js";

const STALE_MS = 2000;
const REPLY_MS = { good: 2500, bad: 8000 };

const element = (id) => document.getElementById(id);
const state = { connected: false, reason: "", silence: "", pictureTime: null, replyTimer: 0 };

const view = new View(element("view"), (start) => {
  order({ add: element("add").checked, ...start });
  pause(false);
});
const link = new Link(onPacket, (connected, reason) => {
  Object.assign(state, { connected, reason });
  if (connected) watch();
  else onPacket({ kind: "report", statuses: [], targets: [], silence: "" });
  showState();
});

function order(fields) {
  if (!link.send(fields)) reply({ success: false, message: "The robot is not connected." });
}

function reply({ success, message }) {
  if (!success) view.takeBackClick();
  const toast = element("reply");
  toast.dataset.tone = success ? "good" : "bad";
  toast.textContent = success ? message : `Refused: ${message}`;
  toast.hidden = false;
  clearTimeout(state.replyTimer);
  state.replyTimer = setTimeout(() => (toast.hidden = true), REPLY_MS[toast.dataset.tone]);
}

function pause(paused) {
  view.paused = paused;
  element("pause").ariaPressed = paused;
  element("pause").textContent = paused ? "Resume" : "Pause";
  showState();
}

function watch() {
  link.send({ do: "watch", debug: element("debug").open && !document.hidden });
}

function onPacket(head, image) {
  if (head.targets) showTargets(element("targets"), head.targets, order);
  if (head.kind === "picture") {
    state.pictureTime = performance.now();
    view.show(head, image);
  } else if (head.kind === "report") {
    state.silence = head.silence;
    showHealth(element("health"), head.statuses);
  } else if (head.kind === "controls") {
    showControls(element("controls"), head, (name, value) => order({ do: "tune", name, value }));
  } else if (head.kind === "reply") {
    reply(head);
  } else {
    const canvas = Object.assign(element(head.kind), { width: image.width, height: image.height });
    canvas.getContext("bitmaprenderer").transferFromImageBitmap(image);
  }
}

// The badge's tone and text, and the words over the picture.
function condition() {
  const age = performance.now() - state.pictureTime;
  if (!state.connected) {
    const token = " If web_node was restarted, it has printed a new address.";
    return ["bad", "Reconnecting", `No connection${state.reason && `: ${state.reason}`}.${token}`];
  }
  if (state.pictureTime === null) return ["warning", "No picture", state.silence || "Waiting for the camera"];
  if (age > STALE_MS) return ["bad", "Stale", `This picture is ${Math.round(age / 1000)} s old. ${state.silence}`];
  if (view.paused) return ["warning", "Paused", "Paused. Draw a box within 30 seconds."];
  return ["good", "Live", ""];
}

function showState() {
  const [tone, badge, notice] = condition();
  element("link").dataset.tone = tone;
  element("link").textContent = badge;
  Object.assign(element("notice"), { textContent: notice, hidden: !notice });
  element("view").classList.toggle("stale", tone === "bad");
}

element("pause").onclick = () => pause(!view.paused);
element("debug").ontoggle = document.onvisibilitychange = watch;
setInterval(showState, 250);
