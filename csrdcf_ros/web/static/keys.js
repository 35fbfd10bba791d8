// Choosing with the keyboard, while the picture has the focus.

import { say, within } from "./dom.js";

const STEPS = 60; // across the picture's height
const FIRST_SIDE = 0.2; // of that height
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const percent = (value, whole) => `${Math.round((100 * value) / whole)}%`;

export function listenToKeys(picture, chooser) {
  function place([x, y, width, height]) {
    const [across, down] = picture.shown.size;
    const least = (2 * down) / STEPS;
    width = within(width, least, across);
    height = within(height, least, down);
    x = within(x, 0, across - width);
    y = within(y, 0, down - height);
    chooser.setDraft([x, y, width, height]);
    const centre = `${percent(x + width / 2, across)} from the left and ${percent(y + height / 2, down)} from the top`;
    say(`The box is ${centre}, ${percent(width, across)} wide and ${percent(height, down)} high.`);
  }

  function placeFirst() {
    const [across, down] = picture.shown.size;
    const side = FIRST_SIDE * down;
    place([(across - side) / 2, (down - side) / 2, side, side]);
  }

  function step([right, down], isSizing) {
    const [x, y, width, height] = chooser.draft.box;
    const pixels = picture.shown.size[1] / STEPS;
    if (isSizing) place([x, y, width + right * pixels, height + down * pixels]);
    else place([x + right * pixels, y + down * pixels, width, height]);
  }

  picture.canvas.onkeydown = (event) => {
    const { key } = event;
    if (!picture.shown || event.ctrlKey || event.altKey || event.metaKey) return;
    if (key === "Escape") {
      chooser.setDraft(null);
    } else if (key.toLowerCase() === "n") {
      chooser.draftNextDetection();
    } else if (key === "Enter" || key in ARROWS) {
      if (!chooser.draft) placeFirst();
      else if (key in ARROWS) step(ARROWS[key], event.shiftKey);
      else if (!event.repeat) chooser.startDraft();
    } else {
      return;
    }
    event.preventDefault();
  };
}
