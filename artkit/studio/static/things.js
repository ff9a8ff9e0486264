// What is being made: its tabs, what the stage shows of it, and what its check has found.

import { withAdvice } from "./advice.js";
import { $, make, press, showPng } from "./dom.js";
import * as link from "./link.js";
import { MARKS } from "./solid.js";

const IN_THE_ROUND = ["object", "photo"];
let isRefused = false;
const verdict = (textContent, className = "") => Object.assign($("verdict"), { textContent, className });
const badge = (textContent = "") => Object.assign($("badge"), { textContent, hidden: !textContent });

function forget() {
  $("findings").replaceChildren();
  $("photo").hidden = true;
  verdict("");
  badge();
}

function report({ check = [], warnings, faults, process }) {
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
  if (!isRefused) verdict(warnings.length ? "Needs attention" : process ? `Ready to print in ${process}` : "Ready", warnings.length ? "warning" : "good");
}

export function setUpThings(things) {
  const tabs = Object.entries(things).map(([name, { title, about }]) => {
    const onclick = () => {
      link.view.thing = name;
      link.ask();
    };
    return make("button", { name, title: about, onclick }, title);
  });
  $("things").append(...tabs);

  let shown;
  link.on("checked", ({ id, thing, things: offered, opened, refusals }) => {
    if (id < link.asked && !opened && shown) return;
    if (thing !== shown || opened) {
      forget();
      document.querySelector("aside").scrollTop = 0;
      $("film").removeAttribute("src");
      $("film").load();
    }
    isRefused = Object.values(refusals).some(({ typed }) => typed);
    verdict(isRefused ? "Mend a setting" : "", "error");
    shown = thing;
    for (const tab of tabs) {
      press(tab, tab.name === thing);
      tab.disabled = !offered.includes(tab.name);
    }
    $("thing-title").textContent = things[thing].about;
    $("tile").hidden = IN_THE_ROUND.includes(thing);
    $("solid").hidden = $("bed").hidden = !$("tile").hidden;
    $("film").hidden = thing !== "film";
    $("repeat").hidden = thing !== "print";
    $("stage").dataset.thing = thing;
  });
  link.on("progress", ({ of, text, share }) => of === shown && !isRefused && verdict(share ? `${text}: ${Math.round(100 * share)}%` : `${text}…`, "hint"));
  link.on("error", ({ of }) => {
    if (link.ASIDES.includes(of)) return;
    forget();
    $("film").hidden = true;
    verdict("Not made", "error");
  });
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
  link.on("mesh", (head) => {
    if (shown !== "object") return;
    badge(head.size ?? "Rough preview");
    if (head.check) report(head);
  });
  link.on("object", () => badge("Rough preview"));
  link.on("changing", () => ($("photo").hidden = true));
  link.on("photo", (head, png) => {
    if (head.id < link.asked) return;
    showPng($("photo"), png).hidden = false;
    badge(head.size);
    report(head);
  });
}
