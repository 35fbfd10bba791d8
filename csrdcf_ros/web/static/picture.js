// Draws the camera's picture with its boxes. Boxes are in the pixels of the camera's image.

import { TONES, within } from "./dom.js";

const MAX_LABEL = 24;

const colour = (tone) => getComputedStyle(document.body).getPropertyValue(`--${tone}`);

export class Picture {
  shown = null; // the packet on show, with its image and the time at which it came
  isPaused = false;
  band = null; // the operator's own box

  constructor(canvas) {
    this.canvas = canvas;
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  // Screen pixels for one of the image.
  get zoom() {
    return this.canvas.clientWidth / this.shown.size[0];
  }

  show(head, image) {
    if (this.isPaused && this.shown) {
      image.close();
      return;
    }
    this.shown?.image.close();
    this.shown = { ...head, image, time: performance.now() };
    this.canvas.style.setProperty("--aspect", head.size[0] / head.size[1]);
    this.draw();
  }

  pointOf({ clientX, clientY }) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const [across, down] = this.shown.size;
    return [within((clientX - left) / width, 0, 1) * across, within((clientY - top) / height, 0, 1) * down];
  }

  draw() {
    if (!this.shown) return;
    const { canvas, shown } = this;
    const { clientWidth, clientHeight } = canvas;
    canvas.width = Math.round(clientWidth * devicePixelRatio);
    canvas.height = Math.round(clientHeight * devicePixelRatio);
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.drawImage(shown.image, 0, 0, clientWidth, clientHeight);
    pen.font = "600 12px system-ui, sans-serif";
    for (const { box, label } of shown.detections) this.drawBox(pen, box, colour("accent"), [2, 4], label);
    const targets = shown.targets ?? [];
    if (targets.length && shown.outline.length) this.drawOutline(pen, shown.outline);
    for (const { id, state, box, confidence } of targets) {
      const label = `${id.slice(0, MAX_LABEL)} ${Math.round(100 * confidence)}%`;
      this.drawBox(pen, box, colour(TONES[state]), state === "LOST" ? [6, 5] : [], label);
    }
    if (this.band) this.drawBox(pen, this.band, "#fff", [], "");
  }

  onScreen(values) {
    return values.map((value) => value * this.zoom);
  }

  drawOutline(pen, points) {
    pen.beginPath();
    for (const point of points) pen.lineTo(...this.onScreen(point));
    pen.closePath();
    pen.setLineDash([]);
    pen.fillStyle = "#22d3ee40";
    pen.strokeStyle = "#22d3ee";
    pen.fill();
    pen.stroke();
  }

  drawBox(pen, box, style, dashes, label) {
    const [x, y, width, height] = this.onScreen(box);
    pen.lineWidth = 2.5;
    pen.strokeStyle = style;
    pen.setLineDash(dashes);
    pen.strokeRect(x, y, width, height);
    if (!label) return;
    const span = pen.measureText(label).width + 10;
    const left = within(x - 1, 0, this.canvas.clientWidth - span);
    const top = within(y - 19, 0, this.canvas.clientHeight - 18);
    pen.fillStyle = style;
    pen.fillRect(left, top, span, 18);
    pen.fillStyle = "#000";
    pen.fillText(label, left + 5, top + 13);
  }
}
