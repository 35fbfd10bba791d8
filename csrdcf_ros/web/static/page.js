// Joins the link, the picture and the panels, and says how the robot is.

import { Chooser } from "./chooser.js";
import { Commands } from "./commands.js";
import { element, setText } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { Link } from "./link.js";
import { keyOf, showHealth, showTargets, showVerifier } from "./panels.js";
import { Picture } from "./picture.js";
import { Pointer } from "./pointer.js";
import { revertControls, showControls } from "./tuning.js";

const STALE_MS = 2000;
const PAUSE_SECONDS = 30; // web_node keeps its pictures for somewhat longer

const state = {
  isConnected: false,
  reason: "", // why the connection was closed
  silence: "", // why no pictures come
  pictureTime: null,
  targets: null, // null while the tracker does not answer
  hasVerifier: false,
};

const link = new Link(onPacket, onConnection);
const commands = new Commands(link);
const send = (command, words) => commands.send(command, words);
const picture = new Picture(element("view"));
const chooser = new Chooser(picture, send);
new Pointer(picture, chooser);
listenToKeys(picture, chooser);

function onConnection(isConnected, reason) {
  state.isConnected = isConnected;
  state.reason = reason;
  if (isConnected) {
    watch();
  } else {
    commands.onDisconnect();
    onPacket({ kind: "report", statuses: [], targets: null, silence: "" });
  }
  showState();
}

function watch() {
  link.send({ do: "watch", debug: element("debug").open && !document.hidden });
}

function onPacket(head, image) {
  if ("targets" in head) takeTargets(head.targets);
  switch (head.kind) {
    case "picture":
      state.pictureTime = performance.now();
      picture.show(head, image);
      break;
    case "report":
      state.silence = head.silence;
      state.hasVerifier = showVerifier(head.statuses);
      showHealth(head.statuses);
      break;
    case "controls":
      showControls(head.controls, send);
      break;
    case "progress":
      commands.onProgress(head);
      break;
    case "reply":
      commands.onReply(head);
      break;
    default:
      showInside(element(head.kind), state.targets?.length ? image : null);
  }
}

function takeTargets(targets) {
  const keys = (each) => JSON.stringify(each?.map(keyOf));
  if (keys(targets) !== keys(state.targets)) {
    for (const canvas of element("debug").querySelectorAll("canvas")) showInside(canvas, null);
  }
  state.targets = targets;
  showTargets(targets, picture.isPaused, send);
}

function showInside(canvas, image) {
  canvas.hidden = !image;
  if (!image) return;
  canvas.width = image.width;
  canvas.height = image.height;
  canvas.getContext("bitmaprenderer").transferFromImageBitmap(image);
}

// Gives the badge's tone and text, and the words over the picture.
function condition() {
  const age = performance.now() - state.pictureTime;
  if (!state.isConnected) {
    const token = "If web_node was restarted, it has printed a new address.";
    return ["bad", "Reconnecting", `No connection${state.reason && `: ${state.reason}`}. ${token}`];
  }
  if (state.pictureTime === null) return ["warning", "No picture", state.silence || "Waiting for the camera"];
  if (age > STALE_MS) return ["bad", "Stale", `This picture is ${Math.round(age / 1000)} s old. ${state.silence}`];
  if (!state.targets) return ["bad", "No tracker", "The tracker does not answer, so no target can be chosen."];
  return picture.isPaused ? pausedCondition() : ["good", "Live", ""];
}

function pausedCondition() {
  const left = Math.ceil(PAUSE_SECONDS - (performance.now() - picture.shown.time) / 1000);
  if (left > 0) return ["warning", "Paused", `Paused, while the robot goes on. ${left} s are left to choose.`];
  return ["bad", "Paused", "This picture is too old to choose on. Press Resume."];
}

function instruction() {
  if (chooser.draft) return "Press “Track this box”, or draw another.";
  if (picture.shown?.detections.length) return "Tap a dotted box to track it, or drag a box of your own.";
  return state.hasVerifier ? "Click what you want to track, or drag a box around it." : "Drag a box around what you want to track.";
}

function showState() {
  const [tone, badge, notice] = condition();
  element("link").dataset.tone = tone;
  setText(element("link"), badge);
  setText(element("notice"), notice);
  setText(element("instruction"), instruction());
  element("view").classList.toggle("stale", tone === "bad");
  // Once they are there they stay, so that no button moves under a finger.
  if (picture.shown?.detections.length) element("offer").hidden = false;
  if (state.targets?.length || commands.count) element("stop-all").hidden = false;
}

element("stop-all").onclick = () => send({ do: "stop_all" }, "Stopping all targets");
element("reset").onclick = () => {
  revertControls();
  send({ do: "reset" }, "Resetting the tuning");
};
element("debug").ontoggle = watch;
document.onvisibilitychange = watch;
setInterval(showState, 250);
