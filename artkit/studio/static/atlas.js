// The map of patterns, to pick a kind and a size from.

import { $, ARROWS, clamp, showPng } from "./dom.js";
import * as link from "./link.js";

export function setUpAtlas() {
  const map = $("map");
  let place = [0.5, 0.5];

  function pin(x, y) {
    place = [clamp(x, 0, 1), clamp(y, 0, 1)];
    Object.assign($("pin").style, { left: `${100 * place[0]}%`, top: `${100 * place[1]}%` });
  }

  function pick(x, y, done) {
    pin(x, y);
    link.change("@pick", place, done);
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

  link.on("checked", ({ id, picker }) => {
    $("atlas").hidden = !picker;
    if (!picker || id < link.asked) return;
    map.setAttribute("aria-label", `Map of patterns. ${picker.label}`);
    $("pin").hidden = !picker.place;
    if (picker.place) pin(...picker.place);
  });
  link.on("map", (_, png) => showPng($("map-picture"), png));
}
