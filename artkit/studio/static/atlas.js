// The map of patterns, to pick a kind and a size from; and the picture of the kernel.

import { $, ARROWS, clamp, showPng } from "./dom.js";
import * as link from "./link.js";

export function setUpAtlas({ balances, radii }) {
  const map = $("map");
  let place = [0.5, 0.5];
  const between = ([first, last], share) => Number((first + (last - first) * share).toFixed(2));
  const shareOf = ([first, last], value) => (value - first) / (last - first);

  function pin(x, y) {
    place = [clamp(x, 0, 1), clamp(y, 0, 1)];
    Object.assign($("pin").style, { left: `${100 * place[0]}%`, top: `${100 * place[1]}%` });
  }

  function pick(x, y, done) {
    pin(x, y);
    link.change("@pick", [between(balances, place[0]), between(radii, place[1])], done);
  }

  const point = (event, done) => pick(event.offsetX / map.clientWidth, event.offsetY / map.clientHeight, done);
  map.onpointerdown = (event) => {
    map.setPointerCapture(event.pointerId);
    point(event, false);
  };
  map.onpointermove = (event) => map.hasPointerCapture(event.pointerId) && point(event, false);
  map.onlostpointercapture = () => pick(...place, true);
  map.onkeydown = (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    pick(place[0] + ARROWS[event.key][0] / 20, place[1] + ARROWS[event.key][1] / 10, true);
  };

  link.on("checked", ({ id, model, values }) => {
    $("atlas").hidden = !["young", "surface"].includes(model);
    $("kernel").hidden = model !== "young";
    if (id < link.asked) return;
    const radius = model === "surface" ? values.feature / 0.6 : Number(values["@size"]);
    const [x, y] = [shareOf(balances, Number(values.balance ?? 1)), shareOf(radii, radius)];
    $("pin").hidden = Number.isNaN(x + y) || "w2" in values;
    if (!Number.isNaN(x + y)) pin(x, y);
  });
  link.on("map", (_, png) => showPng($("map-picture"), png));
  link.on("kernel", (_, png) => showPng($("kernel-picture"), png));
}
