// Choosing with a mouse or a finger. What may be an accident only makes a draft, or scrolls.

import { element } from "./dom.js";

const MIN_DRAG = { mouse: 4, touch: 10 }; // screen pixels; less is a click
const MIN_SIDE = 6; // screen pixels; a thinner box is a sliver
const MAX_ASPECT = 8; // so is a longer one
const SCROLL = { distance: 24, steepness: 5 }; // a finger that has gone so far and so steeply scrolls

const contains = ([left, top, width, height], [x, y]) => x >= left && x <= left + width && y >= top && y <= top + height;
const areaOf = ({ box }) => box[2] * box[3];

export class Pointer {
  drag = null;

  constructor(picture, chooser) {
    this.picture = picture;
    this.chooser = chooser;
    const { canvas } = picture;
    canvas.onpointerdown = (event) => this.press(event);
    canvas.onpointermove = (event) => this.move(event);
    canvas.onpointerup = (event) => this.release(event);
    canvas.onpointercancel = () => this.cancel();
    addEventListener("keydown", (event) => event.key === "Escape" && this.cancel());
  }

  press(event) {
    if (!event.isPrimary) this.cancel();
    if (!this.picture.shown || event.button || !event.isPrimary) return;
    this.picture.canvas.setPointerCapture(event.pointerId);
    this.drag = {
      pointer: event.pointerId,
      isTouch: event.pointerType === "touch",
      first: event,
      last: event,
      from: this.picture.pointOf(event),
      isScrolling: false,
    };
  }

  move(event) {
    const drag = this.drag;
    if (drag?.pointer !== event.pointerId) return;
    if (drag.isScrolling) {
      scrollBy(0, drag.last.clientY - event.clientY);
    } else if (this.isScroll(event)) {
      drag.isScrolling = true;
      scrollBy(0, drag.first.clientY - event.clientY);
    }
    drag.last = event;
    this.chooser.showBand(drag.isScrolling ? null : this.boxTo(event));
  }

  // On a paused picture, every drag draws.
  isScroll({ clientX, clientY }) {
    const { isTouch, first } = this.drag;
    const rise = Math.abs(clientY - first.clientY);
    const isSteep = rise > SCROLL.distance && rise > SCROLL.steepness * Math.abs(clientX - first.clientX);
    return isTouch && isSteep && !this.picture.isPaused;
  }

  release(event) {
    if (this.drag?.pointer !== event.pointerId) return;
    const { isTouch, isScrolling, from } = this.drag;
    const box = this.boxTo(event);
    this.cancel();
    if (isScrolling) return;
    const [short, long] = this.picture.onScreen(box.slice(2)).sort((one, other) => one - other);
    const isSliver = short < MIN_SIDE || long > MAX_ASPECT * short;
    if (long < MIN_DRAG[isTouch ? "touch" : "mouse"]) this.tap(from);
    else if (isSliver || (isTouch && this.wouldReplace())) this.chooser.setDraft(box);
    else this.chooser.startBox(box);
  }

  tap(point) {
    const under = this.picture.shown.detections.filter(({ box }) => contains(box, point));
    const [smallest] = under.sort((one, other) => areaOf(one) - areaOf(other));
    if (smallest) this.chooser.startBox(smallest.box, smallest.picture);
    else this.chooser.click(...point);
  }

  wouldReplace() {
    return element("targets").children.length > 0 && !element("add").checked;
  }

  cancel() {
    this.drag = null;
    this.chooser.showBand(null);
  }

  boxTo(event) {
    const [x, y] = this.drag.from;
    const [u, v] = this.picture.pointOf(event);
    return [Math.min(x, u), Math.min(y, v), Math.abs(x - u), Math.abs(y - v)];
  }
}
