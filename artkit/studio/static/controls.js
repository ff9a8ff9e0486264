// The panel. Its controls are made from the schema, and show the values that the server reports.

import { $, iconButton, make, press } from "./dom.js";
import { chooseFile } from "./files.js";
import * as link from "./link.js";

let count = 0, built, plainly = {}, updaters = new Map();
const ALWAYS_SET = ["model", "domain", "@flow", "solid.mesh", "look.pen", "look.motion"];

function helpOf(text = "") {
  return text.split("`").map((part, n) => (n % 2 ? make("code", {}, part) : part));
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
    const show = (text, { sliders }) => {
      const number = sliders[key] ?? Number(text ?? 1);
      output.textContent = Number.isNaN(number) ? "map" : Number(number.toFixed(4));
      if (!Number.isNaN(number)) field.value = number;
    };
    return [field, output, show];
  },
  choice({ key, options: usual, label }) {
    const field = make("select", { onchange: () => link.change(key, field.value || null) });
    const show = (text = "", head) => {
      const options = (label !== key && head.options[key]) || usual;
      const listed = options.includes(text) ? options : [text, ...options];
      const optional = text && !ALWAYS_SET.includes(key) ? [""] : [];
      const named = (value) => (label !== key && plainly[key]?.[value]) || value.replace(/^[0-9a-f]{20}-/, "") || "default";
      field.replaceChildren(...[...listed, ...optional].map((value) => make("option", { value }, named(value))));
      field.value = text;
    };
    return [field, "", show];
  },
  segments({ key, options }) {
    const buttons = options.map((name) => make("button", { name, onclick: () => link.change(key, name) }, plainly[key][name]));
    const field = make("div", { className: "segments", role: "group", "aria-label": "Where it grows" }, ...buttons);
    return [field, "", (text) => buttons.forEach((each) => press(each, each.name === text))];
  },
  // A named number. Its range is twice its value, and is widened when the value reaches its end.
  param({ key }) {
    const [field, output, place] = KINDS.slider({ key, range: [0, 0, "any"] });
    const show = (text, head) => {
      const value = Number(text), top = Number((2 * Math.abs(value) || 1).toPrecision(1));
      if (!isHeld && !(value > field.min && value < field.max)) {
        Object.assign(field, { min: value > 0 ? 0 : -top, max: top, step: 10 ** Math.floor(Math.log10(top / 100)) });
      }
      place(text, head);
    };
    let isHeld = false;
    field.onpointerdown = field.onpointerup = ({ type }) => (isHeld = type === "pointerdown");
    return [field, make("span", {}, output, iconButton("close", `Remove ${key.slice(7)}`, () => link.change(key, null))), show];
  },
  pictures({ key, label, options, pictures }) {
    const picture = (option) => make("img", { alt: "", loading: "lazy", src: `/static/${pictures}/${option}.webp` });
    const choices = options.map((option) => {
      const onclick = () => {
        $("choices").close();
        link.change(key, option);
      };
      return make("button", { className: "card", name: option, title: option, onclick }, picture(option), plainly[key][option]);
    });
    const onclick = () => {
      $("choices-title").textContent = label;
      $("choices-cards").replaceChildren(...choices);
      $("choices").showModal();
    };
    const field = make("button", { className: "pictured", onclick });
    const show = (text) => {
      field.replaceChildren(picture(text), plainly[key][text]);
      for (const choice of choices) press(choice, choice.name === text);
    };
    return [field, "", show];
  },
  switch({ key }) {
    const field = make("input", { type: "checkbox", onchange: () => link.change(key, field.checked) });
    return [field, "", (text) => (field.checked = text === "true")];
  },
  text({ key, hint }) {
    const field = make("input", { type: "text", placeholder: hint ?? "default", spellcheck: false });
    field.onchange = () => link.type(key, field.value);
    field.addEventListener("retry", field.onchange);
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

function control(spec, withHelp = false) {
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
  const element = make("div", { className: "control", "data-key": spec.key }, label, field, beside, note, help);
  let shown = null;
  updaters.set(element, (head) => {
    const refusal = head.refusals[spec.key], value = head.values[spec.key];
    const now = `${value} ${head.sliders[spec.key]} ${head.options[spec.key]} ${refusal?.text}`;
    if (now !== shown && !refusal?.typed) show(value, head); // Refused text stays, to be mended.
    if (!withHelp) element.hidden = head.idle.includes(spec.key);
    shown = now;
  });
  return element;
}

function build(specs) {
  for (const group of ["pattern", "look"]) $(`${group}-controls`).replaceChildren(...specs[group].map((spec) => control(spec)));
  const titles = [...new Set(specs.every.map((spec) => spec.section))];
  const under = (title) => specs.every.filter((spec) => spec.section === title).map((spec) => control(spec, true));
  $("every-controls").replaceChildren(...titles.flatMap((title) => [make("h3", {}, title), ...under(title)]));
}

export function setUpControls(schema) {
  plainly = schema.options;
  $("search").oninput = ({ target }) => {
    for (const each of $("every-controls").querySelectorAll(".control")) {
      each.hidden = !each.textContent.toLowerCase().includes(target.value.toLowerCase());
    }
  };
  link.on("checked", (head) => {
    const { model, thing, params } = head, specs = schema.models[model];
    if (model === built?.model && head.id < link.asked && !head.opened) return; // The artist has moved on since.
    const focused = /** @type {any} */ (document.activeElement), panel = focused.closest("[id$=-controls]");
    const named = Object.entries(params).map(([label, value]) => ({ key: `params.${label}`, label, kind: value.cycle ? "text" : "param" }));
    if (model !== built?.model) build(specs);
    if (model !== built?.model || thing !== built?.thing) $("thing-controls").replaceChildren(...specs[thing].map((spec) => control(spec)));
    if (JSON.stringify(named) !== built?.named || head.opened) $("params").replaceChildren(...named.map((spec) => control(spec)));
    built = { model, thing, named: JSON.stringify(named) };
    updaters = new Map([...updaters].filter(([element]) => element.isConnected));
    for (const update of updaters.values()) update(head);
    if (!focused.isConnected) panel?.querySelector(`[name="${focused.name}"]`)?.focus();
  });
}
