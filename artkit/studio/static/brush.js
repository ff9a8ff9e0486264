// The brushes. A stroke goes to the library, and comes back in the recipe.

import { $, ARROWS, fitToScreen, isPressed, make, press, setIcon } from "./dom.js";
import { brush } from "./gestures.js";
import * as link from "./link.js";
import * as solid from "./solid.js";
import * as tile from "./tile.js";

const TOOLS = {
  move: "Move the picture, or turn the object",
  plain: "Leave it plain",
  seeds: "Drop seeds",
  spots: "Paint spots",
  stripes: "Paint stripes",
  larger: "Paint larger features",
  finer: "Paint finer features",
  flow: "Comb the stripes along your stroke",
  erase: "Rub the pattern out",
  restore: "Take your painting off again",
  fill: "Fill a whole face with the last brush",
  word: "Place the word",
};
const CLICKED = ["fill", "word"];
const over = $("over"), context = over.getContext("2d");
let tool = "move", paint = "plain", on = tile.surface;
// `tip` and the `trail` are in pixels of the canvas. The trail shows until the pattern has regrown.
let tip = null, stroke = null, key = "", trail = [];

const size = () => $("brush-size").valueAsNumber;
const buttons = Object.entries(TOOLS).map(([name, title]) => {
  const properties = { title, name, onclick: () => choose(name) };
  return setIcon(make("button", properties, name[0].toUpperCase() + name.slice(1)), name);
});

function choose(name) {
  tool = name;
  if (name !== "move" && !CLICKED.includes(name)) paint = name;
  for (const button of buttons) press(button, button.name === name);
  $("brush").hidden = name === "move";
  $("brush-label").hidden = name === "fill";
  $("stage").dataset.tool = name === "move" ? name : CLICKED.includes(name) ? "click" : "brush";
  draw();
}

export function chooseByNumber(number) {
  if (!$("tools").hidden) buttons.filter((button) => !button.hidden)[number - 1]?.click();
}

function circle([x, y], share) {
  const radius = share * on.pixels(size());
  context.moveTo(x + radius, y);
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

function draw() {
  context.clearRect(0, 0, over.width, over.height);
  over.dataset.trail = trail.length;
  context.beginPath();
  for (const dab of trail) circle(dab, 0.25 + 0.75 * dab[2]);
  context.fillStyle = "#ff8a5c80";
  context.fill();
  if ($("stage").dataset.tool !== "brush" || !tip) return;
  context.beginPath();
  circle(tip, 1);
  for (const [color, line] of Object.entries({ "#000a": 4, "#fff": 2 })) {
    Object.assign(context, { strokeStyle: color, lineWidth: line * devicePixelRatio });
    context.stroke();
  }
}

// Points along the way to the tip, close enough to follow a curved object.
function extend(pressure) {
  const last = stroke.last ?? tip, gap = on.pixels(size()) / 4;
  const count = stroke.last ? Math.floor(Math.hypot(tip[0] - last[0], tip[1] - last[1]) / gap) : 1;
  for (let n = 1; n <= count; n++) {
    stroke.last = tip.map((each, axis) => last[axis] + ((each - last[axis]) * n) / count);
    const point = on.at(...stroke.last);
    if (!point) continue;
    stroke.points.push([...point, pressure].map((each) => Number(each.toFixed(4))));
    if (!on.live) trail.push([...stroke.last, pressure]);
  }
  if (count && on.live) send(false);
}

const send = (done) => link.change(key, { tool, with: paint, radius: on.radius(size()), points: stroke.points, step: link.view.step }, done);
const pressureOf = (event) => (event.pointerType === "pen" ? event.pressure : 1);

function lower(pressure) {
  if (tool === "move" || !on.covers(...tip)) return false;
  [key, stroke] = [`@paint ${Date.now()}`, { points: [], last: null }];
  extend(pressure);
  draw();
  return true;
}

brush.hover = (event) => {
  tip = event && [event.offsetX * devicePixelRatio, event.offsetY * devicePixelRatio];
  if (stroke && tip && !CLICKED.includes(tool)) extend(pressureOf(event));
  draw();
};
brush.down = (event) => {
  brush.hover(event);
  return lower(pressureOf(event));
};
brush.up = () => {
  if (stroke) send(true);
  stroke = null;
};
brush.withdraw = () => {
  [stroke, trail, tip] = [null, [], null];
  link.ask({ do: "withdraw", key });
  draw();
};
brush.key = (event) => {
  if (tool === "move" || !(event.key === "Enter" || event.key in ARROWS)) return false;
  tip ??= [over.width / 2, over.height / 2];
  if (event.key === "Enter") stroke ? brush.up() : lower(1);
  else tip = tip.map((each, axis) => each + (ARROWS[event.key][axis] * over.height) / 25);
  if (stroke) extend(1);
  draw();
  return true;
};

$("tools").append(...buttons);
fitToScreen(over, draw);
choose("move");
$("clear-painting").onclick = () => link.change("@clear", true);
$("show-painting").onclick = () => {
  press($("show-painting"), (link.view.painting = !isPressed($("show-painting"))));
  link.ask();
};
link.on("checked", ({ brushes, grid, is_painted }) => {
  const before = on;
  on = grid.length ? tile.surface : solid.surface;
  if (on !== before) choose("move");
  $("tools").hidden = !brushes.length;
  $("clear-painting").disabled = $("show-painting").disabled = !is_painted;
  for (const button of buttons.slice(1)) button.hidden = !brushes.includes(button.name);
  if (tool !== "move" && !brushes.includes(tool)) choose("move");
  if (on !== before || !brushes.includes(paint)) paint = brushes[0] ?? paint;
});
for (const kind of ["coat", "object", "error"]) {
  link.on(kind, ({ id }) => {
    if (stroke || id < link.asked) return;
    trail = [];
    draw();
  });
}
