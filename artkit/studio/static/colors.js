// The palettes, and a well for each color: a picker, and a field for its hex or its name.

import { withAdvice } from "./advice.js";
import { $, iconButton, make, press } from "./dom.js";
import * as link from "./link.js";

const MOST = 12;
let rows = [];

// A row of wells. It keeps its elements, so that none loses the focus.
function rowOf(given) {
  const row = { ...given }, { title, layer, outline } = given, of = title && ` of ${title.toLowerCase()}`;
  const send = (done = true) => {
    link.change(`@colors ${title}`, { layer, outline, colors: row.colors }, done);
    row.layOut();
  };

  function well(n) {
    const picker = make("input", { type: "color", "aria-label": `Pick color ${n + 1}${of}` });
    const field = make("input", { type: "text", spellcheck: false, "aria-label": `Color ${n + 1}${of}` });
    picker.oninput = picker.onchange = ({ type }) => {
      row.colors[n] = picker.value;
      send(type === "change");
    };
    field.oninput = () => (field.dataset.typing = "yes");
    field.onchange = () => { // Several may be pasted at once. With none, the color goes.
      delete field.dataset.typing;
      const typed = field.value.split(/,(?![^()]*\))|\s+(?=#)/).map((each) => each.trim()).filter(Boolean);
      if (typed.length || row.colors.length > 2) row.colors.splice(n, Math.max(typed.length, 1), ...typed);
      send();
    };
    return make("div", {}, picker, field);
  }

  const add = iconButton("plus", `Add a color${of}`, () => {
    row.colors.push("#ffffff");
    send();
    add.previousElementSibling.lastChild.select();
  });
  const remove = iconButton("minus", `Remove the last color${of}`, () => {
    row.colors.pop();
    send();
  });
  row.element = make("div", { role: "group", "aria-label": `Colors${of}` }, title && make("span", { className: "hint" }, title), add, remove);
  row.layOut = () => {
    const wells = () => row.element.querySelectorAll("div"), { colors } = row;
    while (wells().length < colors.length) add.before(well(wells().length));
    for (const [n, each] of wells().entries()) {
      const [picker, field] = each.children;
      if (n >= colors.length) each.remove();
      else if (!field.dataset.typing && field.value !== colors[n]) field.value = colors[n];
      if (/^#[0-9a-f]{6}/.test(colors[n])) picker.value = colors[n].slice(0, 7);
    }
    [add.hidden, remove.hidden] = [Boolean(outline) || colors.length >= MOST, colors.length <= 2];
  };
  return row;
}

export function setUpColors(palettes) {
  const swatches = Object.entries(palettes).map(([name, stops]) => {
    const swatch = make("button", { title: name, "aria-label": name, onclick: () => link.change("look.palette", name) });
    const bands = stops.map((color, n) => `${color} 0 ${(100 * (n + 1)) / stops.length}%`);
    swatch.style.background = `linear-gradient(115deg, ${bands})`;
    return swatch;
  });
  $("palettes").append(...swatches);
  link.on("checked", ({ id, values, wells, unseen }) => {
    if (id < link.asked && rows.length) return;
    const titles = (each) => each.map(({ title }) => title).join("|");
    if (!rows.length || titles(rows) !== titles(wells)) {
      rows = wells.map(rowOf);
      $("wells").replaceChildren(...rows.map(({ element }) => element));
    }
    rows.forEach((row, n) => Object.assign(row, wells[n]).layOut());
    $("unseen").replaceChildren(withAdvice(unseen));
    $("unseen").hidden = !unseen;
    const chosen = "look.colors" in values ? "" : values["look.palette"];
    for (const swatch of swatches) press(swatch, swatch.title === chosen);
  });
}
