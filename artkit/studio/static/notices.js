// Errors and warnings go beside the control that they name, or else over the picture.

import { withAdvice } from "./advice.js";
import { $, all, make } from "./dom.js";
import * as link from "./link.js";

export const STOPPED = "The studio has stopped. Your work is kept: run artkit studio again, and open the address that it prints.";
const lasting = new Map();
let errors = [], warnings = [], lastKey = "";

export function notify(slot, text, kind = "", ...buttons) {
  lasting.get(slot)?.remove();
  lasting.delete(slot);
  if (!text) return;
  lasting.set(slot, $("notices").appendChild(make("p", { className: kind }, withAdvice(text), ...buttons)));
}

function controlsFor(text, kind) {
  const named = text.match(/^([\w.\[\]@, ]+?):/)?.[1].split(", ") ?? [];
  const keys = named.flatMap((key) => [key, key.split(/[.[]/)[0]]);
  if (text.startsWith("The pattern is blank")) keys.push("balance");
  if (kind === "error") keys.push(lastKey);
  const each = keys.map((key) => all("aside .control").filter((control) => control.dataset.key === key));
  return each.find((found) => found.some((control) => !control.closest("details:not([open]), [hidden]"))) ?? [];
}

function show() {
  for (const note of all(".control p")) note.textContent = "";
  for (const field of all("[aria-invalid]")) field.removeAttribute("aria-invalid");
  for (const [kind, texts] of Object.entries({ warning: warnings, error: errors })) {
    const homeless = texts.filter((text) => {
      const controls = controlsFor(text, kind);
      for (const control of controls) {
        Object.assign(control.querySelector("p"), { className: kind }).replaceChildren(withAdvice(text));
        if (kind === "error") control.querySelector("input, select, button").setAttribute("aria-invalid", true);
      }
      const inSight = (control) => {
        const { top, bottom } = control.getBoundingClientRect();
        return top > 40 && bottom < innerHeight;
      };
      return !controls.some(inSight);
    });
    // The check of a thing has its own place for warnings.
    notify(kind, kind === "warning" && link.view.thing !== "print" ? "" : homeless.join(" "), kind);
  }
}

link.on("changing", (request) => {
  lastKey = request.key ?? "";
  notify("offer");
});
link.on("checked", ({ thing }) => {
  if (!errors.length && (thing === "print" || !warnings.length)) return;
  [errors, warnings] = [[], thing === "print" ? warnings : []];
  show();
});
for (const kind of ["refused", "error"]) {
  link.on(kind, ({ text, of }) => {
    if (link.ASIDES.includes(of)) return;
    errors = [text];
    show();
  });
}
for (const kind of ["picture", "mesh"]) {
  link.on(kind, (head) => {
    if (!head.finished || !(head.warnings.length || warnings.length)) return;
    warnings = link.view.thing === "print" ? head.warnings : [];
    show();
  });
}
link.on("offline", () => {
  notify("link", STOPPED, "error");
  document.body.dataset.busy = "false";
});
link.on("online", () => notify("link"));
