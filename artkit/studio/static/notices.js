// Errors and warnings go beside the control that they name, or else in the strip under the picture.

import { withAdvice } from "./advice.js";
import { $, all, make } from "./dom.js";
import * as link from "./link.js";

export const STOPPED = "The studio has stopped. Your work is kept: run artkit studio again, and open the address that it prints.";
const lasting = new Map();
// `errors` are pairs of the key that was refused, if any, and the text.
let errors = [], warnings = [], asksUnit = false;

export function notify(slot, text, kind = "", ...buttons) {
  lasting.get(slot)?.remove();
  lasting.delete(slot);
  if (!text) return;
  lasting.set(slot, make("p", { className: kind }, withAdvice(text), ...buttons));
  $("notices").prepend(lasting.get(slot));
}

function controlsFor(text, changed) {
  const named = text.match(/^([\w.\[\]@, ]+?):/)?.[1].split(", ") ?? [];
  const keys = [changed, ...named.flatMap((key) => [key, key.split(/[.[]/)[0]])];
  if (text.startsWith("The pattern is blank")) keys.push("balance");
  if (text.startsWith("kernel")) keys.push("@formula");
  const each = keys.map((key) => all("aside .control").filter((control) => control.dataset.key === key));
  return each.find((found) => found.some((control) => !control.closest("details:not([open]), [hidden]"))) ?? [];
}

function inSight(control) {
  const { top, bottom } = control.getBoundingClientRect();
  return top > 40 && bottom < innerHeight;
}

function show() {
  for (const note of all(".control p")) note.textContent = "";
  for (const field of all("[aria-invalid]")) field.removeAttribute("aria-invalid");
  for (const [kind, pairs] of Object.entries({ warning: warnings.map((text) => ["", text]), error: errors })) {
    const homeless = pairs.filter(([key, text]) => {
      const controls = controlsFor(text, key);
      for (const control of controls) {
        Object.assign(control.querySelector("p"), { className: kind }).replaceChildren(withAdvice(text));
        if (kind === "error") control.querySelector("input, select, textarea, button").setAttribute("aria-invalid", true);
      }
      return !controls.some(inSight);
    });
    notify(kind, homeless.map(([, text]) => text).join(" "), kind);
  }
}

link.on("changing", () => notify("offer"));
link.on("checked", ({ id, thing, refusals, remark, asks_unit }) => {
  asksUnit = asks_unit;
  if (remark && id >= link.asked) notify("offer", remark, "", make("button", { onclick: () => link.ask({ do: "undo" }) }, "Undo that"));
  const refused = Object.entries(refusals).map(([key, { text }]) => [key, text]);
  if (!errors.length && !refused.length && (thing === "print" || !warnings.length)) return;
  [errors, warnings] = [refused, thing === "print" ? warnings : []];
  queueMicrotask(show); // Once the controls are in place.
});
for (const kind of ["broken", "error"]) {
  link.on(kind, ({ text, of }) => {
    if (link.ASIDES.includes(of) || (asksUnit && /^(solid\.unit|feature):/.test(text))) return;
    [errors, warnings] = [[...errors.filter(([, each]) => each !== text), ["", text]], []];
    show();
  });
}
link.on("picture", (head) => { // The check of any other thing has its own place for warnings.
  if (!head.finished || link.view.thing !== "print" || !(head.warnings.length || warnings.length)) return;
  warnings = head.warnings;
  show();
});
link.on("offline", () => {
  notify("link", STOPPED, "error");
  document.body.dataset.busy = "false";
});
link.on("online", () => notify("link"));
