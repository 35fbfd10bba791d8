// The tracker's rates and thresholds. They have no sliders, which a scrolling finger would move.

import { capitalised, element, setText, showRows, within } from "./dom.js";

const STEPS = { rate: 0.005, threshold: 0.05 };
const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const ARROWS = { ArrowUp: 1, ArrowDown: -1 };

const rounded = (value) => +value.toPrecision(3);

export function showControls(controls, send) {
  showRows(element("controls"), "control", controls, ({ name }) => name, (row, control) => {
    row.field ??= new Field(row, control, send);
    row.field.show(control.value);
  });
}

class Field {
  value = NaN; // the tracker's
  isEdited = false; // the text is the operator's, and has not been taken by the tracker

  constructor(row, { name, help, limits }, send) {
    this.name = name;
    this.limits = limits;
    this.send = send;
    this.title = name.replaceAll("_", " ");
    this.input = row.querySelector("input");
    this.fault = row.querySelector(".fault");
    this.label(row, help);
    this.input.oninput = () => (this.isEdited = true);
    this.input.onblur = () => this.apply();
    this.input.onkeydown = (event) => this.onKey(event);
    for (const [selector, verb, sign] of [[".less", "Lower", -1], [".more", "Raise", 1]]) {
      const button = row.querySelector(selector);
      button.ariaLabel = `${verb} the ${this.title}`;
      button.onclick = () => {
        this.step(sign);
        this.apply();
      };
    }
  }

  label(row, help) {
    const { name, input } = this;
    const label = row.querySelector("label");
    const hint = row.querySelector(".help");
    label.textContent = capitalised(this.title);
    label.htmlFor = `field-${name}`;
    hint.textContent = help.replaceAll("`", "");
    hint.id = `help-${name}`;
    input.id = label.htmlFor;
    input.name = name;
    input.setAttribute("aria-describedby", hint.id);
  }

  show(value) {
    this.value = value;
    const text = String(rounded(value));
    if (!this.isEdited && this.input.value !== text) this.input.value = text;
  }

  onKey(event) {
    if (event.key === "Enter") this.apply();
    else if (event.key === "Escape") this.revert();
    else if (event.key in ARROWS) this.step(ARROWS[event.key]);
    else return;
    event.preventDefault();
  }

  // A comma is a decimal point, since no value here reaches a thousand.
  typed() {
    const text = this.input.value.trim();
    return NUMBER.test(text) ? Number(text.replace(",", ".")) : NaN;
  }

  step(sign) {
    const from = Number.isNaN(this.typed()) ? this.value : this.typed();
    const step = STEPS[this.name.split("_").at(-1)];
    this.input.value = rounded(within(from + sign * step, ...this.limits));
    this.isEdited = true;
  }

  async apply() {
    if (!this.isEdited) return;
    const [least, most] = this.limits;
    const value = this.typed();
    if (!(value >= least && value <= most)) {
      this.setFault(`Type a number from ${least} to ${most}. It is still ${rounded(this.value)}.`);
      return;
    }
    this.setFault("");
    this.isEdited = false;
    const isDone = await this.send({ do: "tune", name: this.name, value }, `Setting the ${this.title}`);
    this.show(isDone ? value : this.value);
  }

  revert() {
    this.setFault("");
    this.isEdited = false;
    this.show(this.value);
  }

  setFault(words) {
    setText(this.fault, words);
    this.input.ariaInvalid = Boolean(words);
  }
}

export function revertControls() {
  for (const row of element("controls").children) row.field.revert();
}
