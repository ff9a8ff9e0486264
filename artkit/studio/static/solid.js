// The object on the stage: bare, with its pattern as color, or as the finished solid.

import { $ } from "./dom.js";
import * as link from "./link.js";
import { notify } from "./notices.js";
import { picker } from "./picking.js";
import { camera, canvas, cutAway, drawPoints, fill, gl, loaded, moved, PERSPECTIVE, shaders, start, view } from "./viewer.js";

export { zoomBy } from "./viewer.js";
export const MARKS = { islands: [1, 0.17, 0.17], necks: [1, 0.77, 0], hollows: [0.17, 0.55, 1] };
const KEPT = [0.1, 0.72, 0.42], PAINTED = [1, 0.24, 0.63], USUAL_VIEW = [32, 24];
// `view.base` is the object that the brush paints on, and `built` the solid. One of them is shown.
let built, faults = {}, fits = null, painted = null;
// The camera that the recipe gives, for as long as the artist has not moved it.
let given = { zoom: 1, section: "none" }, waiting;

function drawPlane({ way, corner }) {
  const [low, high] = view.shown.bounds, axis = way[0] ? 0 : 1, gap = 0.06 * camera().radius;
  const ends = (n) => [low[n] - gap, high[n] + gap], [[a, b], [foot, top]] = [ends(1 - axis), ends(2)];
  const points = [[a, foot], [b, foot], [b, top], [a, top]].flatMap(([n, z]) => (axis ? [n, corner[1], z] : [corner[0], n, z]));
  drawPoints(shaders.flat, gl.LINE_LOOP, new Float32Array(points), 0, [1, 0.54, 0.36, 0.9]);
}

view.overlay = () => {
  if (view.section > 0) return drawPlane(cutAway());
  for (const [dots, tint] of [[fits, KEPT], [painted, PAINTED]]) {
    if (dots) drawPoints(shaders.flat, gl.POINTS, dots.points, Math.max(1.5, 1.3 * dots.across * camera().pixels), [...tint, 0.45]);
  }
  for (const [kind, places] of Object.entries(view.shown === built ? faults : {})) {
    for (const [test, strength] of [[gl.GREATER, 0.4], [gl.LEQUAL, 1]]) { // A fault that is out of sight shows faintly.
      gl.depthFunc(test);
      drawPoints(shaders.mark, gl.POINTS, new Float32Array(places.flat()), 26 * devicePixelRatio, [...MARKS[kind], strength], 0.02);
    }
  }
};

function aim() {
  const own = { ...given, ...link.view.camera };
  if ("turn" in own) view.turn = [own.turn, own.tilt];
  else if (!view.turned) view.turn = view.shown?.from ?? USUAL_VIEW;
  Object.assign(view, { zoom: own.zoom, section: own.section });
  $("section").value = { none: 0, half: 0.5, quarter: 0.25 }[own.section] ?? own.section;
  moved();
}

// A view or a photograph is exported from where the camera now is.
function keepCamera(camera) {
  link.view.camera = camera;
  $("photo").hidden = true;
  clearTimeout(waiting);
  if (link.view.thing === "photo") document.body.dataset.busy = "true";
  waiting = setTimeout(() => (link.view.thing === "photo" ? link.ask() : link.send({ do: "remember" })), 300);
}

view.onmove = () => {
  const [turn, tilt, zoom] = [((view.turn[0] % 360) + 360) % 360, view.turn[1], view.zoom].map((each) => Number(each.toFixed(2)));
  keepCamera({ ...link.view.camera, turn, tilt, zoom });
};
$("section").oninput = () => {
  keepCamera({ ...link.view.camera, section: $("section").valueAsNumber || "none" });
  aim();
};
link.on("changing", ({ key }) => /^look\.(turn|tilt|zoom|section)$/.test(key) && delete link.view.camera);

export function fit() {
  view.turned = false;
  keepCamera({ section: link.view.camera?.section ?? given.section });
  aim();
}

// For the brush: the point of the object under a pixel of the canvas, and the brush's radius.
export const surface = {
  canvas,
  live: false,
  at(left, top) {
    if (!view.base) return null;
    const { axes: m, middle, pixels, radius } = camera();
    view.pick ??= picker(view.base.places, view.base.corners, (px, py, pz) => {
      const x = px - middle[0], y = py - middle[1], z = pz - middle[2];
      const near = m[6] * x + m[7] * y + m[8] * z, w = 1 - (PERSPECTIVE * near) / radius;
      const across = m[0] * x + m[1] * y, up = m[3] * x + m[4] * y + m[5] * z;
      return [canvas.width / 2 + (across * pixels) / w, canvas.height / 2 - (up * pixels) / w, near, w];
    });
    view.turned = true;
    return view.pick(left, top);
  },
  covers: (left, top) => surface.at(left, top),
  radius: (size) => (0.9 * surface.pixels(size)) / camera().pixels,
  pixels: (size) => 0.6 * size * Math.min(canvas.width, canvas.height),
};

function show(mesh, head) {
  if (!view.shown) view.turned = false;
  view.shown = mesh && Object.assign(mesh, { from: head.from ?? view.shown?.from });
  aim();
  Object.assign(canvas.dataset, { id: head.id, cells: head.cells ?? "", faces: mesh?.faces ?? 0, shows: head.is });
}

function isReady() {
  if (!gl && !start()) notify("webgl", "This browser has no WebGL2, so it cannot show the solid. Exports still work.", "warning");
  return gl;
}

const dotsOf = ({ across }, body) => across ? { across, points: new Float32Array(body.buffer, body.byteOffset, body.length / 4) } : null;

canvas.addEventListener("webglcontextrestored", () => {
  start();
  view.base = built = view.shown = link.view.mesh = link.view.object = undefined;
  link.ask();
});

link.on("checked", (head) => {
  const looksOtherwise = head.moved || painted || `${view.tones}` !== `${head.tones}`;
  [view.tones, view.mainTone, given] = [head.tones, head.main_tone, head.camera];
  if (head.opened) view.shown = fits = view.base = link.view.mesh = undefined;
  if (!head.on_surface) view.base = link.view.object = undefined;
  if (!head.is_painted || !link.view.painting) painted = null;
  if (looksOtherwise) aim(); // Without a graphics card, a frame would slow the pattern's growth.
});
link.on("object", (head, body) => {
  if (!isReady()) return;
  if (head.of !== view.base?.of) fits = null;
  [view.base, link.view.object, view.pick] = [loaded(head, body, view.base), head.name, null];
  show(view.base, head);
});
link.on("coat", (head, body) => {
  if (!view.base) return;
  fill(gl.ARRAY_BUFFER, view.base.buffers[2], body);
  if (head.grown !== built?.grown || head.finished) show(view.base, head);
});
link.on("fits", (head, body) => (fits = dotsOf(head, body)));
link.on("marked", (head, body) => (painted = dotsOf(head, body)));
link.on("mesh", (head, body) => {
  if (head.id < link.asked && view.base) return; // The artist has painted on since.
  faults = head.faults ?? {};
  if (head.faces && isReady()) [built, link.view.mesh] = [loaded(head, body, built), head.name];
  show(built, head);
});
