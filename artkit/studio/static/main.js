// Puts the page together: undo, the theme and the keyboard.

import { setUpAtlas } from "./atlas.js";
import { setUpBrowsing } from "./browse.js";
import { chooseByNumber } from "./brush.js";
import { setUpColors } from "./colors.js";
import { setUpControls } from "./controls.js";
import { $, all, setIcon } from "./dom.js";
import { setUpExport } from "./export.js";
import { setUpFiles } from "./files.js";
import "./kernel.js";
import * as link from "./link.js";
import "./player.js";
import * as solid from "./solid.js";
import { setUpThings } from "./things.js";
import * as tile from "./tile.js";

history.replaceState(null, "", "/"); // The cookie holds the token from here on.
for (const button of all("[data-icon]")) setIcon(button, button.dataset.icon);
for (const button of all(".close")) button.onclick = () => button.closest("dialog").close();

const stage = () => ($("solid").hidden ? tile : solid);
$("zoom-in").onclick = () => stage().zoomBy(1.4);
$("zoom-out").onclick = () => stage().zoomBy(1 / 1.4);
$("fit").onclick = () => stage().fit();
$("undo").onclick = () => link.ask({ do: "undo" });
$("redo").onclick = () => link.ask({ do: "redo" });

const root = document.documentElement;
root.dataset.theme = localStorage.theme ?? "";
$("theme").onclick = () => {
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = localStorage.theme = dark ? "light" : "dark";
};

for (const kind of ["checked", "broken"]) {
  link.on(kind, ({ undo, redo }) => {
    $("undo").disabled = !undo;
    $("redo").disabled = !redo;
  });
}
link.on("checked", ({ name }) => {
  $("name").textContent = name;
  document.title = `${name} · artkit studio`;
});

const SHORTCUTS = { "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit", r: "repeat", ".": "step", " ": "play" };
document.onkeydown = (event) => {
  const { key } = event, target = /** @type {HTMLElement} */ (event.target);
  if (document.querySelector("dialog[open]")) return;
  // A field keeps its keys, and its own undo while it holds text that has not been sent.
  const isField = target.matches("input[type=text], input[type=search], textarea");
  if (isField && (target.dataset.typing || target.id === "search" || !(event.ctrlKey || event.metaKey))) return;
  if (event.ctrlKey || event.metaKey) {
    const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()];
    if (!name) return;
    event.preventDefault();
    link.ask({ do: name });
  } else if (!event.altKey && !target.matches(key === " " ? "button, input, select, summary" : "select")) {
    if (SHORTCUTS[key]) $(SHORTCUTS[key]).click();
    else chooseByNumber(Number(key));
  }
};

const schema = await (await fetch("/schema")).json();
setUpControls(schema);
setUpThings(schema.things);
setUpColors(schema.palettes);
setUpAtlas();
setUpBrowsing(schema.things);
setUpExport(schema);
setUpFiles(schema.most_upload);
link.connect();
