// Files that the artist hands over: dropped on the page, or chosen.

import { $, all, make } from "./dom.js";
import * as link from "./link.js";
import { notify } from "./notices.js";

const PHOTOGRAPHS = /\.(png|jpe?g|tiff?|webp|heic|avif|bmp|gif|svg)$/i;
let most = Infinity, dropped = null;

async function take(file, use) {
  if (!file) return;
  notify("file", `Reading ${file.name}…`);
  try {
    use(await link.upload(file, most));
    notify("file");
  } catch (error) {
    notify("file", error.message, "error", make("button", { onclick: () => notify("file") }, "Close"));
  }
}

export function chooseFile(use) {
  $("file").value = "";
  $("file").onchange = () => take($("file").files[0], use);
  $("file").click();
}

function open(tag) {
  all("dialog[open]")[0]?.close();
  link.change("@open", { tag });
  dropped = PHOTOGRAPHS.test(tag) ? tag : null;
}

// artkit guesses whether a picture is a photograph or a logo, and the artist may know better.
function offerTheOtherUse({ opened, values }) {
  const tag = opened && dropped;
  const asPhoto = values.tone?.includes(tag?.slice?.(21)), asLogo = values.mask?.includes(tag?.slice?.(21));
  if (!tag || !(asPhoto || asLogo)) return;
  const onclick = () => link.change("@open", { tag, as: asPhoto ? "logo" : "photo" });
  const other = make("button", { onclick }, asPhoto ? "Fill its shape instead" : "Engrave it instead");
  const close = make("button", { onclick: () => notify("offer") }, "Keep");
  notify("offer", asPhoto ? "Engraved as a photograph." : "Filled as a logo.", "", other, close);
}

// A model keeps its own size. If that is unlikely, its file may be in another unit.
function offerUnits({ units, asks_unit, values }) {
  const choices = Object.entries(units);
  $("turn").hidden = $("unit").hidden = !choices.length;
  const options = choices.map(([value, text]) => make("option", { value }, text));
  $("unit").replaceChildren(make("option", { value: "" }, "Unit…"), ...options);
  $("unit").value = values["solid.unit"] in units ? values["solid.unit"] : "";
  const buttons = choices.map(([unit, text]) => make("button", { onclick: () => link.change("@unit", unit) }, text));
  notify("unit", asks_unit && "Which unit is this model in? It would be this long:", "", ...buttons);
}

export function setUpFiles(mostUpload) {
  most = mostUpload;
  $("open").onclick = () => chooseFile(open);
  document.ondragover = (event) => {
    event.preventDefault();
    $("drop").hidden = !event.dataTransfer.types.includes("Files");
  };
  document.ondragleave = (event) => event.relatedTarget || ($("drop").hidden = true);
  document.ondrop = (event) => {
    event.preventDefault();
    $("drop").hidden = true;
    take(event.dataTransfer.files[0], open);
  };
  link.on("checked", offerTheOtherUse);
  link.on("checked", offerUnits);
  $("turn").onclick = () => link.change(`@turn ${Date.now()}`, true);
  $("unit").onchange = () => link.change("@unit", $("unit").value || null);
}
