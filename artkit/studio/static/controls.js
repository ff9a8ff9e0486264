// The panel. Its controls are made from the schema, and show the values that the server reports.

import { $, make, press, setIcon } from "./dom.js";
import { chooseFile } from "./files.js";
import * as link from "./link.js";

let count = 0, model, updaters = [];

function helpOf(text = "") {
  return text.split("`").map((part, n) => (n % 2 ? make("code", {}, part) : part));
}

function iconButton(icon, label, onclick) {
  return setIcon(make("button", { className: "icon", title: label, "aria-label": label, onclick }), icon);
}

// Each kind gives its field, what stands beside it, and how it shows a value.
const KINDS = {
  slider({ key, range: [min, max, step] }) {
    const field = make("input", { type: "range", min, max, step });
    const output = make("output");
    const send = (done) => {
      output.textContent = field.value;
      link.change(key, field.valueAsNumber, done);
    };
    field.oninput = () => send(false);
    field.onchange = () => send(true);
    const show = (text, values) => {
      const byW2 = key === "balance" && "w2" in values;
      const number = Number(text ?? 1);
      output.textContent = byW2 ? "w2" : Number.isNaN(number) ? "map" : number;
      if (!Number.isNaN(number)) field.value = number;
    };
    return [field, output, show];
  },
  choice({ key, options }) {
    const field = make("select", { onchange: () => link.change(key, field.value || null) });
    const show = (text = "") => {
      const listed = options.includes(text) ? options : [text, ...options];
      const optional = text && !["model", "@flow", "solid.mesh"].includes(key) ? [""] : [];
      const named = (value) => value.replace(/^[0-9a-f]{20}-/, "") || "default";
      field.replaceChildren(...[...listed, ...optional].map((value) => make("option", { value }, named(value))));
      field.value = text;
    };
    return [field, "", show];
  },
  pictures({ key, label, options, pictures }) {
    const picture = (option) => make("img", { alt: "", loading: "lazy", src: `/static/${pictures}/${option}.webp` });
    const choices = options.map((option) => {
      const onclick = () => {
        $("choices").close();
        link.change(key, option);
      };
      return make("button", { className: "card", name: option, onclick }, picture(option), option);
    });
    const onclick = () => {
      $("choices-title").textContent = label;
      $("choices-cards").replaceChildren(...choices);
      $("choices").showModal();
    };
    const field = make("button", { className: "pictured", onclick });
    const show = (text) => {
      field.replaceChildren(picture(text), text);
      for (const choice of choices) press(choice, choice.name === text);
    };
    return [field, "", show];
  },
  switch({ key }) {
    const field = make("input", { type: "checkbox", onchange: () => link.change(key, field.checked) });
    return [field, "", (text) => (field.checked = text === "true")];
  },
  text({ key }) {
    const field = make("input", { type: "text", placeholder: "default", spellcheck: false });
    field.onchange = () => link.type(key, field.value);
    field.oninput = () => (field.dataset.typing = "yes");
    field.addEventListener("change", () => delete field.dataset.typing);
    return [field, "", (text = "") => field.dataset.typing || (field.value = text)];
  },
  seed(spec) {
    const [field, , show] = KINDS.text(spec);
    const roll = () => link.change("seed", Math.floor(Math.random() * 10000));
    return [field, iconButton("dice", "Another seed", roll), show];
  },
};

export function control(spec, withHelp = false) {
  let [field, beside, show] = KINDS[spec.kind](spec);
  field.id = `control-${++count}`;
  field.name = spec.key;
  if (spec.file && !beside) {
    const choose = () => chooseFile((tag) => link.change(spec.key, tag));
    beside = iconButton("open", `Choose a file for ${spec.key}`, choose);
  }
  const label = make("label", { htmlFor: field.id, title: (spec.help ?? "").replaceAll("`", "") }, spec.label);
  const note = make("p", { id: `${field.id}-note` });
  field.setAttribute("aria-describedby", note.id);
  const help = withHelp ? make("small", {}, ...helpOf(spec.help)) : "";
  let shown = null;
  updaters.push((values, again) => {
    const now = `${values[spec.key]} ${"w2" in values}`;
    if (again || now !== shown) show(values[spec.key], values);
    shown = now;
  });
  return make("div", { className: "control", "data-key": spec.key }, label, field, beside, note, help);
}

function build(specs) {
  updaters = [];
  for (const group of ["pattern", "look", "solid"]) {
    $(`${group}-controls`).replaceChildren(...specs[group].map((spec) => control(spec)));
  }
  const sections = Map.groupBy(specs.every, (spec) => spec.section);
  $("every-controls").replaceChildren(
    ...[...sections].flatMap(([title, each]) => [make("h3", {}, title), ...each.map((spec) => control(spec, true))]),
  );
  const sized = (key, label) => control({ ...specs.every.find((spec) => spec.key === key), label });
  $("export-size").replaceChildren(sized("look.pixels", "Pixels across"), sized("look.width", "Printed width"));
}

export function setUpControls(schema) {
  const swatches = Object.entries(schema.palettes).map(([name, colors]) => {
    const onclick = () => link.change("look.palette", name);
    const swatch = make("button", { title: name, "aria-label": name, onclick });
    const stops = colors.map((color, n) => `${color} 0 ${(100 * (n + 1)) / colors.length}%`);
    swatch.style.background = `linear-gradient(115deg, ${stops})`;
    return swatch;
  });
  $("palettes").append(...swatches);
  $("search").oninput = ({ target }) => {
    for (const each of $("every-controls").querySelectorAll(".control")) {
      each.hidden = !each.textContent.toLowerCase().includes(target.value.toLowerCase());
    }
  };
  let wasRefused = false;
  link.on("refused", () => (wasRefused = true));
  link.on("checked", ({ id, model: now, values }) => {
    if (model !== now) build(schema.models[(model = now)]);
    else if (id < link.asked) return; // The artist has moved on since.
    for (const update of updaters) update(values, wasRefused);
    wasRefused = false;
    const chosen = "look.colors" in values ? "" : values["look.palette"];
    for (const swatch of swatches) press(swatch, swatch.title === chosen);
  });
}
