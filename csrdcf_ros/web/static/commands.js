// Sends the operator's commands, and shows each as pending, done or refused.

import { element, fromTemplate, setText } from "./dom.js";

const DONE_MS = 4000;
const UNDO_MS = 20000;
const UNKNOWN = "The connection broke before the robot answered. Check under Targets what it has done.";

export class Commands {
  pending = new Map(); // by number
  count = 0;

  constructor(link) {
    this.link = link;
  }

  // Resolves to whether it was done. A refusal stays on show until the next command.
  send(command, words) {
    for (const old of element("reply").querySelectorAll("[data-tone=bad]")) old.remove();
    const row = element("reply").appendChild(fromTemplate("command"));
    const number = ++this.count;
    show(row, "warning", `${words}…`);
    return new Promise((resolve) => {
      this.pending.set(number, { row, resolve });
      if (!this.link.send({ ...command, number })) this.fail(number, "Refused: the robot is not connected.");
    });
  }

  // One with a share can still be cancelled.
  onProgress({ number, message, share }) {
    const { row } = this.pending.get(number) ?? {};
    if (!row) return;
    const cancel = share === null ? null : ["Cancel", () => this.link.send({ do: "cancel", number })];
    show(row, "warning", `${message}…`, cancel, share);
  }

  onReply({ number, success, message, undo }) {
    if (!this.pending.has(number)) return;
    if (!success) {
      this.fail(number, `Refused: ${message}.`);
      return;
    }
    const row = this.finish(number, true);
    const takeBack = () => {
      row.remove();
      this.send({ do: "undo", start: undo }, "Going back to the last target");
    };
    if (undo) element("reply").querySelector(".undoable")?.remove();
    row.classList.toggle("undoable", undo > 0);
    show(row, "good", `${message}.`, undo ? ["Undo", takeBack] : null);
    setTimeout(() => row.remove(), undo ? UNDO_MS : DONE_MS);
  }

  onDisconnect() {
    for (const number of [...this.pending.keys()]) this.fail(number, UNKNOWN);
  }

  fail(number, text) {
    const row = this.finish(number, false);
    show(row, "bad", text, ["Dismiss", () => row.remove()]);
  }

  finish(number, isDone) {
    const { row, resolve } = this.pending.get(number);
    this.pending.delete(number);
    resolve(isDone);
    return row;
  }
}

// `action` is a button's words and what it does.
function show(row, tone, text, action = null, share = null) {
  const [words, bar, button] = row.children;
  row.dataset.tone = tone;
  setText(words, text);
  bar.hidden = share === null;
  bar.value = share ?? 0;
  button.hidden = !action;
  if (action) {
    setText(button, action[0]);
    button.onclick = action[1];
  }
}
