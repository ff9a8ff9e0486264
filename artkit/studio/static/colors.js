// The palettes, and a well for each color: a picker, and a field for its hex or its name.

import { withAdvice } from "./advice.js";
import { $, iconButton, make, press } from "./dom.js";
import * as link from "./link.js";

const MOST = 12;
let colors = [];

function send(done = true) {
  link.change("@colors", colors, done);
  layOut();
}

function well(n) {
  const picker = make("input", { type: "color", "aria-label": `Pick color ${n + 1}` });
  const field = make("input", { type: "text", spellcheck: false, "aria-label": `Color ${n + 1}` });
  picker.oninput = picker.onchange = ({ type }) => {
    colors[n] = picker.value;
    send(type === "change");
  };
  field.oninput = () => (field.dataset.typing = "yes");
  field.onchange = () => { // Several may be pasted at once. With none, the color goes.
    delete field.dataset.typing;
    const given = field.value.split(/,(?![^()]*\))|\s+(?=#)/).map((each) => each.trim()).filter(Boolean);
    if (given.length || colors.length > 2) colors.splice(n, Math.max(given.length, 1), ...given);
    send();
  };
  return make("div", {}, picker, field);
}

const add = iconButton("plus", "Add a color", () => {
  colors.push("#ffffff");
  send();
  add.previousElementSibling.lastChild.select();
});
const remove = iconButton("minus", "Remove the last color", () => {
  colors.pop();
  send();
});

function layOut() {
  const wells = () => $("wells").querySelectorAll("div");
  while (wells().length < colors.length) add.before(well(wells().length));
  for (const [n, each] of wells().entries()) {
    const [picker, field] = each.children;
    if (n >= colors.length) each.remove();
    else if (!field.dataset.typing && field.value !== colors[n]) field.value = colors[n];
    if (/^#[0-9a-f]{6}/.test(colors[n])) picker.value = colors[n].slice(0, 7);
  }
  [add.hidden, remove.hidden] = [colors.length >= MOST, colors.length <= 2];
}

export function setUpColors(palettes) {
  const swatches = Object.entries(palettes).map(([name, stops]) => {
    const swatch = make("button", { title: name, "aria-label": name, onclick: () => link.change("look.palette", name) });
    const bands = stops.map((color, n) => `${color} 0 ${(100 * (n + 1)) / stops.length}%`);
    swatch.style.background = `linear-gradient(115deg, ${bands})`;
    return swatch;
  });
  $("palettes").append(...swatches);
  $("wells").append(add, remove);
  link.on("checked", ({ id, values, wells, unseen }) => {
    if (id < link.asked && colors.length) return;
    colors = wells;
    layOut();
    $("unseen").replaceChildren(withAdvice(unseen));
    $("unseen").hidden = !unseen;
    const chosen = "look.colors" in values ? "" : values["look.palette"];
    for (const swatch of swatches) press(swatch, swatch.title === chosen);
  });
}
