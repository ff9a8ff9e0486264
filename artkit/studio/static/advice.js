// Advice that names a key is a button. It sets the key, or else leads to its control.

import { $, all, make } from "./dom.js";
import * as link from "./link.js";

// key=value; a key with a dot in it; or one that is to be raised or lowered.
const ADVICE = /\b([a-z][\w.[\]]*\w)=([^\s,;]*[^\s,;.)])|\b((?:look|solid|plain)\.\w+)(?!:|\w)|(?<=\b(?:[Rr]aise|[Ll]ower) )(\w+)\b(?!\.\w)/g;

const controlsOf = (key) => all("aside .control").filter((control) => control.dataset.key === key);

function leadTo(key) {
  const controls = controlsOf(key), control = controls.find((each) => !each.hidden) ?? controls[0];
  all("dialog[open]")[0]?.close();
  $("every").open ||= $("every").contains(control);
  control.hidden = false;
  control.querySelector("input, select, textarea, button").focus();
}

// An error in a formula ends with a line of it, and a line of carets under the mistake.
export function mistakeIn(text) {
  const [whole, line, before, carets] = text.match(/\n {2}(.*)\n {2}( *)(\^+)$/) ?? [];
  return whole && { message: text.slice(0, -whole.length), line, start: before.length, end: before.length + carets.length };
}

export const marked = (line, start, end) => [line.slice(0, start), make("mark", {}, line.slice(start, end) || " "), line.slice(end)];

export function withAdvice(text) {
  const mistake = mistakeIn(text), parts = [];
  if (mistake) return make("span", {}, withAdvice(mistake.message), " ", make("code", {}, ...marked(mistake.line, mistake.start, mistake.end)));
  text = text.replace("Give it a value under [params], or with -s ", "Press Enter to make it a slider, or set ");
  let done = 0;
  for (const found of text.matchAll(ADVICE)) {
    const [whole, toSet, value] = found, key = toSet ?? whole;
    if (!controlsOf(key).length && !(toSet && controlsOf(key.split(/[.[]/)[0]).length)) continue;
    const onclick = () => {
      if (!toSet) return leadTo(key);
      all("dialog[open]")[0]?.close();
      link.type(key, value);
      // A formula that lacked this name is tried again.
      if (key.startsWith("params.")) for (const field of all("[aria-invalid]")) field.dispatchEvent(new Event("retry"));
    };
    parts.push(text.slice(done, found.index), make("button", { className: "advice", onclick }, whole));
    done = found.index + whole.length;
  }
  return make("span", {}, ...parts, text.slice(done));
}
