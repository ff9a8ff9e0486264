// Pictures to go on from: the presets, and variations of the present recipe.

import { $, all, ARROWS, isPressed, make, press, showPng } from "./dom.js";
import * as link from "./link.js";
import { notify } from "./notices.js";

const VARIATIONS = 8;
let batch = 0, makes = "", loading;

function card({ name, description, makes }, heading) {
  const onclick = () => {
    $("presets").close();
    link.change("@preset", name);
  };
  const picture = make("img", { loading: "lazy", alt: "", src: `/static/presets/${name}.webp` });
  const words = `${name} ${description} ${heading} ${makes}`.toLowerCase();
  return make("button", { className: "card", name, title: description, onclick, "data-makes": makes, "data-words": words }, picture, name);
}

const shownCards = () => all("#cards .card:not([hidden])");

// The card that Enter opens is the only one in the order of Tab.
function find() {
  const text = $("find").value.toLowerCase().trim(), words = text.split(/\s+/).map((word) => word.replace(/(?<=...)s$/, ""));
  for (const each of all("#cards .card")) {
    each.hidden = (makes && each.dataset.makes !== makes) || !words.every((word) => each.dataset.words.includes(word));
    each.tabIndex = -1;
  }
  for (const section of $("cards").children) section.hidden = !section.querySelector(".card:not([hidden])");
  for (const button of $("makes").children) press(button, button.name === makes);
  const cards = shownCards(), best = cards.find(({ name }) => name === text) ?? cards.find(({ name }) => name.includes(text)) ?? cards[0];
  $("no-cards").hidden = Boolean(best);
  if (best) best.tabIndex = 0;
  return best;
}

function walkTheCards(event) {
  const [right, down] = ARROWS[event.key] ?? [], cards = shownCards(), at = cards.indexOf(event.target);
  if (event.target === $("find") && event.key === "Enter") loading.then(() => find()?.click());
  else if (event.target === $("find") && down > 0) find()?.focus();
  else if (at < 0 || right === undefined) return;
  else if (right) cards[at + right]?.focus();
  else {
    const onward = down > 0 ? cards.slice(at + 1) : cards.slice(0, at).reverse();
    (onward.find((each) => each.offsetLeft === event.target.offsetLeft) ?? (down < 0 ? $("find") : onward.at(-1)))?.focus();
  }
  event.preventDefault();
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

function showPresets() {
  $("presets").showModal();
  showWork();
  $("find").select();
  loading ??= loadCards();
}

async function loadCards() {
  const sections = await (await fetch("/presets")).json();
  const section = ([heading, each]) => make("section", {}, make("h3", {}, heading), make("div", { className: "cards" }, ...each.map((one) => card(one, heading))));
  $("cards").replaceChildren(...sections.map(section));
  find();
}

export function setUpBrowsing(things) {
  $("show-presets").onclick = showPresets;
  $("find").oninput = find;
  $("presets").onkeydown = walkTheCards;
  for (const [name, { title }] of Object.entries({ "": { title: "All" }, ...things }).filter(([name]) => name !== "photo")) {
    const onclick = () => {
      makes = name;
      find();
    };
    $("makes").append(make("button", { name, onclick }, title));
  }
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
