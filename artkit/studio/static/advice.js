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
  control.querySelector("input, select, button").focus();
}

export function withAdvice(text) {
  const parts = [];
  let done = 0;
  for (const found of text.matchAll(ADVICE)) {
    const [whole, toSet, value] = found, key = toSet ?? whole;
    if (!controlsOf(key).length && !(toSet && controlsOf(key.split(/[.[]/)[0]).length)) continue;
    const onclick = () => {
      if (!toSet) return leadTo(key);
      all("dialog[open]")[0]?.close();
      link.type(key, value);
    };
    parts.push(text.slice(done, found.index), make("button", { className: "advice", onclick }, whole));
    done = found.index + whole.length;
  }
  return make("span", {}, ...parts, text.slice(done));
}
