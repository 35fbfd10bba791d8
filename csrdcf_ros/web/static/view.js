// The picture with its boxes, the drag and the click. Boxes are in the pixels of the camera's image.

export const TONES = { TRACKING: "good", UNCERTAIN: "warning", LOST: "bad" };
const MIN_DRAG = 4; // screen pixels; less is a click
const SAME_CLICK = { distance: 24, ms: 15000 }; // within these, a click takes the next mask
const MAX_LABEL = 24;

const colour = (tone) => getComputedStyle(document.body).getPropertyValue(`--${tone}`);
const within = (value, most) => Math.min(Math.max(value, 0), most);

export class View {
  paused = false;
  picture = null;
  drag = null;
  lastClick = null;

  constructor(canvas, onStart) {
    Object.assign(this, { canvas, onStart });
    canvas.onpointerdown = (event) => this.press(event);
    canvas.onpointermove = (event) => this.move(event);
    canvas.onpointerup = (event) => this.release(event);
    canvas.onpointercancel = () => this.cancel();
    addEventListener("keydown", (event) => event.key === "Escape" && this.cancel());
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  show(head, image) {
    if (this.paused && this.picture) return image.close();
    this.picture?.image.close();
    this.picture = { ...head, image };
    this.canvas.style.setProperty("--aspect", head.size[0] / head.size[1]);
    this.draw();
  }

  point({ clientX, clientY }) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const [across, down] = this.picture.size;
    return [within((clientX - left) / width, 1) * across, within((clientY - top) / height, 1) * down];
  }

  press(event) {
    if (!this.picture || event.button || !event.isPrimary) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.drag = { pointer: event.pointerId, from: this.point(event), to: this.point(event) };
  }

  move(event) {
    if (this.drag?.pointer !== event.pointerId) return;
    this.drag.to = this.point(event);
    this.draw();
  }

  release(event) {
    if (this.drag?.pointer !== event.pointerId) return;
    this.move(event);
    const [x, y, width, height] = this.band();
    const zoom = this.canvas.clientWidth / this.picture.size[0];
    this.cancel();
    if (Math.max(width, height) * zoom < MIN_DRAG) return this.click(x, y, zoom);
    this.lastClick = null;
    this.onStart({ do: "start", picture: this.picture.number, x, y, width, height });
  }

  click(x, y, zoom) {
    const [last, time] = [this.lastClick, performance.now()];
    const isAgain =
      last && time - last.time < SAME_CLICK.ms && Math.hypot(x - last.x, y - last.y) * zoom < SAME_CLICK.distance;
    const choice = isAgain ? last.choice + 1 : 0;
    this.lastClick = { x, y, time, choice };
    this.onStart({ do: "click", picture: this.picture.number, x, y, choice });
  }

  // A refused click is no first click.
  takeBackClick() {
    if (this.lastClick && this.lastClick.choice-- === 0) this.lastClick = null;
  }

  cancel() {
    this.drag = null;
    this.draw();
  }

  band() {
    const [[x, y], [u, v]] = [this.drag.from, this.drag.to];
    return [Math.min(x, u), Math.min(y, v), Math.abs(x - u), Math.abs(y - v)];
  }

  draw() {
    if (!this.picture) return;
    const { canvas, picture } = this;
    const { clientWidth: width, clientHeight: height } = canvas;
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    const pen = canvas.getContext("2d");
    const onScreen = (box) => box.map((value) => (value * width) / picture.size[0]);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.drawImage(picture.image, 0, 0, width, height);
    Object.assign(pen, { lineWidth: 2.5, font: "600 12px system-ui, sans-serif" });
    if (picture.targets.length && picture.outline.length) {
      pen.beginPath();
      for (const point of picture.outline) pen.lineTo(...onScreen(point));
      pen.closePath();
      Object.assign(pen, { fillStyle: "#22d3ee40", strokeStyle: "#22d3ee" });
      pen.fill();
      pen.stroke();
    }
    for (const { id, state, box, confidence } of picture.targets) {
      const [x, y, ...sides] = onScreen(box);
      const label = `${id.slice(0, MAX_LABEL)} ${Math.round(100 * confidence)}%`;
      const span = pen.measureText(label).width + 10;
      const [left, top] = [within(x - 1, width - span), within(y - 19, height - 18)];
      pen.strokeStyle = pen.fillStyle = colour(TONES[state]);
      pen.setLineDash(state === "LOST" ? [6, 5] : []);
      pen.strokeRect(x, y, ...sides);
      pen.fillRect(left, top, span, 18);
      pen.fillStyle = "#000";
      pen.fillText(label, left + 5, top + 13);
    }
    if (this.drag) {
      pen.strokeStyle = "#fff";
      pen.setLineDash([]);
      pen.strokeRect(...onScreen(this.band()));
    }
  }
}
