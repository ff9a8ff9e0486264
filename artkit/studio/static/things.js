// What is being made: its tabs, what the stage shows of it, and what its check has found.

import { withAdvice } from "./advice.js";
import { $, make, press } from "./dom.js";
import * as link from "./link.js";
import { MARKS } from "./solid.js";

const STAGES = { object: "solid", film: "film" };
const verdict = (textContent, className = "") => Object.assign($("verdict"), { textContent, className });
const badge = (textContent = "") => Object.assign($("badge"), { textContent, hidden: !textContent });
const sizeOf = ([low, high]) => `${high.map((each, axis) => Number((each - low[axis]).toPrecision(3))).join(" × ")} mm`;

function report({ check = [], warnings, faults }) {
  const counts = Object.entries(faults ? MARKS : {}).map(([kind, color]) => {
    const name = make("dt", {}, kind[0].toUpperCase() + kind.slice(1));
    name.style.setProperty("--mark", `rgb(${color.map((each) => 255 * each)})`);
    return make("div", {}, name, make("dd", {}, `${faults[kind]?.length ?? 0}`));
  });
  const lines = check.map((text) => make("p", { className: "hint" }, withAdvice(text.replace("look.fits=true shows where", "They are green"))));
  const figures = faults ? [make("details", {}, make("summary", {}, "Figures"), ...lines.splice(0, 2))] : [];
  $("findings").replaceChildren(
    ...(Object.values(faults ?? {}).some((places) => places.length) ? [make("dl", {}, ...counts)] : []),
    ...warnings.map((text) => make("p", { className: "warning" }, withAdvice(text))),
    ...lines,
    ...figures,
  );
  verdict(warnings.length ? "Needs attention" : faults ? "Ready to print" : "Ready", warnings.length ? "warning" : "good");
}

export function setUpThings(things) {
  const tabs = Object.entries(things).map(([name, { title, about }]) => {
    const onclick = () => {
      link.view.thing = name;
      if (name in STAGES) link.ask();
      else link.change("@thing", name);
    };
    return make("button", { name, title: about, onclick }, title);
  });
  $("things").append(...tabs);
  link.view.thing = sessionStorage.thing;

  let shown;
  link.on("checked", ({ id, thing, things: offered, opened }) => {
    if (id < link.asked && !opened && shown) return;
    if (thing !== shown || opened) {
      $("findings").replaceChildren();
      $("film").removeAttribute("src");
      $("film").load();
      verdict("");
      badge();
    }
    link.view.thing = sessionStorage.thing = shown = thing;
    for (const tab of tabs) {
      press(tab, tab.name === thing);
      tab.disabled = !offered.includes(tab.name);
    }
    $("thing-title").textContent = things[thing].about;
    $("solid").hidden = thing !== "object";
    $("tile").hidden = thing === "object";
    $("film").hidden = thing !== "film";
    $("repeat").hidden = thing !== "print";
    $("stage").dataset.thing = thing;
    if (thing !== "object") $("bed").hidden = true;
  });
  link.on("progress", ({ of, text, share }) => of === shown && verdict(share ? `${text}: ${Math.round(100 * share)}%` : `${text}…`, "hint"));
  link.on("error", ({ of }) => of === shown && verdict("Not made", "error"));
  link.on("picture", (head) => {
    badge(head.finished ? [head.size, head.reduced && "reduced to fit"].filter(Boolean).join(" · ") : shown === "print" ? $("badge").textContent : "Rough preview");
    if (head.check) report(head);
  });
  link.on("film", (head, data) => {
    URL.revokeObjectURL($("film").src);
    $("film").src = URL.createObjectURL(new Blob([data], { type: "video/mp4" }));
    $("tile").dataset.cells = head.cells;
    badge(head.size);
    report(head);
  });
  let size = "";
  link.on("mesh", (head) => {
    if (head.bounds) size = sizeOf(head.bounds);
    badge(head.check ? size : "Rough preview");
    if (head.check) report(head);
  });
  link.on("object", ({ bounds, units }) => {
    badge(sizeOf(bounds));
    if (!units) return;
    $("bed").hidden = !Object.keys(units).length;
    const options = Object.entries(units).map(([value, text]) => make("option", { value }, text));
    $("unit").replaceChildren(make("option", { value: "" }, "Unit…"), ...options);
  });
  link.on("checked", ({ grid }) => grid.length && ($("bed").hidden = true));
  $("turn").onclick = () => link.change(`@turn ${Date.now()}`, true);
  $("unit").onchange = () => $("unit").value && link.change("solid.unit", $("unit").value);
}
