// What the operator is choosing on the picture. A draft is a box that has yet to be sent.
// The picture is paused for as long as there is one, and goes on only once a choice has started.

import { element, say } from "./dom.js";

const SAME_CLICK = { distance: 24, ms: 15000 }; // within these, a click takes the next mask

export class Chooser {
  draft = null; // a box, and the number of the picture that it is on
  lastClick = null;

  // `send` takes a command and the words for it, and resolves to whether it was done.
  constructor(picture, send) {
    this.picture = picture;
    this.send = send;
    element("pause").onclick = () => this.pause(!picture.isPaused);
    element("start").onclick = () => this.startDraft();
    element("discard").onclick = () => this.pause(false);
    element("offer").onclick = () => this.draftNextDetection();
  }

  pause(isPaused) {
    this.picture.isPaused = isPaused;
    element("pause").textContent = isPaused ? "Resume" : "Pause";
    if (!isPaused) this.setDraft(null);
  }

  setDraft(box, number = this.picture.shown?.number) {
    this.draft = box && { box, number };
    if (box) this.pause(true);
    for (const button of [element("start"), element("discard")]) {
      if (!box && button === document.activeElement) this.picture.canvas.focus({ preventScroll: true });
      button.hidden = !box;
    }
    this.showBand(box);
  }

  // With no box, the draft shows again.
  showBand(box) {
    this.picture.band = box ?? this.draft?.box;
    this.picture.draw();
  }

  draftNextDetection() {
    const { detections, size } = this.picture.shown;
    if (!detections.length) {
      say("The detector offers no box.");
      return;
    }
    const index = (detections.findIndex(({ box }) => box === this.draft?.box) + 1) % detections.length;
    const { box, label, picture } = detections[index];
    const side = ["on the left", "in the middle", "on the right"][Math.floor((3 * (box[0] + box[2] / 2)) / size[0])];
    this.setDraft(box, picture);
    say(`${label} ${side ?? "at the edge"}, ${index + 1} of ${detections.length}.`);
  }

  startDraft() {
    this.startBox(this.draft.box, this.draft.number);
  }

  // On a paused picture the box stays as the draft, so that a refusal loses nothing.
  startBox(box, number = this.picture.shown.number) {
    const [x, y, width, height] = box;
    this.lastClick = null;
    if (this.picture.isPaused) this.setDraft(box, number);
    this.choose({ do: "start", picture: number, x, y, width, height }, "Starting on your box");
  }

  async click(x, y) {
    const last = this.lastClick;
    const isAgain =
      last &&
      performance.now() - last.time < SAME_CLICK.ms &&
      Math.hypot(x - last.x, y - last.y) * this.picture.zoom < SAME_CLICK.distance;
    const choice = isAgain ? last.choice + 1 : 0;
    const command = { do: "click", picture: this.picture.shown.number, x, y, choice };
    if (await this.choose(command, "Starting on your click")) {
      this.lastClick = { x, y, choice, time: performance.now() };
    }
  }

  // A picture that the operator has paused or drawn on since then stays as it is.
  async choose(command, words) {
    const { shown, isPaused } = this.picture;
    const draft = this.draft;
    const isDone = await this.send({ ...command, add: element("add").checked }, words);
    if (isDone && isPaused && shown === this.picture.shown && draft === this.draft) this.pause(false);
    return isDone;
  }
}
