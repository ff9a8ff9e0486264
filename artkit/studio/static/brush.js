// The brushes. A stroke goes to the library as it is drawn, and comes back as a map in the recipe.

import { $, ARROWS, make, press, setIcon } from "./dom.js";
import * as link from "./link.js";
import { draw, frame, overlay } from "./tile.js";

const TOOLS = {
  move: "Pan the picture",
  spots: "Paint spots",
  stripes: "Paint stripes",
  larger: "Paint larger features",
  finer: "Paint finer features",
  flow: "Comb the stripes along your stroke",
  erase: "Mask the pattern out",
  restore: "Let the pattern back in",
};
const canvas = $("tile");
let tool = "move", tip = null, stroke = null, strokes = 0;

const radius = () => $("brush-size").valueAsNumber;
const buttons = Object.entries(TOOLS).map(([name, title], n) => {
  const properties = { title: `${title} (${n + 1})`, name, onclick: () => choose(name) };
  return setIcon(make("button", properties, name[0].toUpperCase() + name.slice(1)), name);
});

function choose(name) {
  tool = name;
  for (const button of buttons) press(button, button.name === name);
  $("brush").hidden = name === "move";
  canvas.classList.toggle("painting", name !== "move");
  draw();
}

export function chooseByNumber(number) {
  if (!$("tools").hidden && buttons[number - 1]?.hidden === false) buttons[number - 1].click();
}

function send(done) {
  link.change(`@paint ${strokes}`, stroke, done);
  if (done) stroke = null;
}

function lower() {
  strokes = Date.now();
  stroke = { tool, radius: radius(), points: [tip] };
  send(false);
}

function moveTo(point) {
  tip = point.map((each) => Number(each.toFixed(4)));
  const last = stroke?.points.at(-1);
  if (last && Math.hypot(tip[0] - last[0], tip[1] - last[1]) > radius() / 6) {
    stroke.points.push(tip);
    send(false);
  }
}

function onKey({ key }) {
  tip ??= [0.5, 0.5];
  if (key === "Enter") stroke ? send(true) : lower();
  else if (ARROWS[key]) moveTo(tip.map((each, axis) => each + ARROWS[key][axis] / 25));
  return key === "Enter" || key in ARROWS;
}

overlay.takes = (event) => {
  if (tool === "move" || event.buttons > 1) return false;
  let taken = true;
  if (event.type === "keydown") taken = onKey(event);
  else if (event.type === "pointerdown" || event.type === "pointermove") {
    const { x, y, width, height } = frame();
    moveTo([(event.offsetX * devicePixelRatio - x) / width, (event.offsetY * devicePixelRatio - y) / height]);
    if (event.type === "pointerdown") lower();
  } else {
    if (stroke) send(true);
    if (event.type !== "lostpointercapture") tip = null;
  }
  draw();
  return taken;
};

overlay.draw = (context) => {
  if (tool === "move" || !tip) return;
  const { x, y, width, height } = frame();
  context.beginPath();
  context.arc(x + tip[0] * width, y + tip[1] * height, radius() * Math.min(width, height), 0, 2 * Math.PI);
  for (const [color, line] of Object.entries({ "#000a": 4, "#fff": 2 })) {
    Object.assign(context, { strokeStyle: color, lineWidth: line * devicePixelRatio });
    context.stroke();
  }
};

$("tools").append(...buttons);
choose("move");
link.on("checked", ({ brushes, as_solid }) => {
  $("tools").hidden = as_solid || !brushes.length;
  for (const button of buttons.slice(1)) button.hidden = !brushes.includes(button.name);
  if (tool !== "move" && (as_solid || !brushes.includes(tool))) choose("move");
});
