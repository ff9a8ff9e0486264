// Pictures to go on from: the presets, and variations of the present recipe.

import { $, isPressed, make, press, showPng } from "./dom.js";
import * as link from "./link.js";
import { notify } from "./notices.js";

const VARIATIONS = 8;
let batch = 0;

function card({ name, description }) {
  const onclick = () => {
    $("presets").close();
    link.change("@preset", name);
  };
  const picture = make("img", { loading: "lazy", alt: "", src: `/static/presets/${name}.webp` });
  return make("button", { className: "card", title: description, onclick }, picture, name);
}

function vary() {
  for (const image of $("strip").querySelectorAll("img")) URL.revokeObjectURL(image.src);
  $("strip").replaceChildren(...Array.from({ length: VARIATIONS }, () => make("div")));
  link.send({ do: "variations", seed: (batch = Date.now()) });
}

// Work that another studio left, which undo cannot reach.
async function showWork() {
  const cards = (await (await fetch("/work")).json()).map(({ line, name, used }) => {
    const onclick = () => {
      $("presets").close();
      link.ask({ do: "resume", line });
    };
    const when = new Date(1000 * used).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    return make("button", { onclick }, name, make("span", { className: "hint" }, when));
  });
  $("work").replaceChildren(...(cards.length ? [make("h3", {}, "Your other work"), ...cards] : []));
  return cards.length;
}

async function showPresets() {
  $("presets").showModal();
  showWork();
  if ($("cards").children.length) return;
  const sections = await (await fetch("/presets")).json();
  const section = ([heading, each]) => [make("h3", {}, heading), make("div", { className: "cards" }, ...each.map(card))];
  $("cards").replaceChildren(...sections.flatMap(section));
}

export function setUpBrowsing() {
  $("show-presets").onclick = showPresets;
  showWork().then((count) => {
    if (!count || localStorage.otherWork === $("work").textContent) return;
    localStorage.otherWork = $("work").textContent; // It is offered once.
    notify("offer", "There is other work of yours.", "", make("button", { onclick: showPresets }, "Show it"));
  });
  $("more").onclick = vary;
  $("show-variations").onclick = () => {
    const shown = !isPressed($("show-variations"));
    press($("show-variations"), shown);
    $("variations").hidden = !shown;
    if (shown) vary();
  };

  let stale = false;
  link.on("changing", () => (stale = true));
  link.on("commands", () => { // It comes once a change has settled.
    if (stale && !$("variations").hidden) vary();
    stale = false;
  });
  link.on("variation", ({ of, changes }, png) => {
    if (of !== batch) return;
    const title = `Another ${Object.keys(changes).join(", ")}`;
    const onclick = () => link.change("@set", changes);
    const button = make("button", { title, "aria-label": title, onclick }, showPng(make("img", { alt: "" }), png));
    $("strip").querySelector("div")?.replaceWith(button);
  });
}
