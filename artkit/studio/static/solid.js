// The object on the stage: bare, with its pattern as color, or as the finished solid.

import * as link from "./link.js";
import { notify } from "./notices.js";
import { picker } from "./picking.js";
import { camera, canvas, draw, drawPoints, fill, gl, loaded, moved, PERSPECTIVE, shaders, start, view } from "./viewer.js";

export { zoomBy } from "./viewer.js";
export const MARKS = { islands: [1, 0.17, 0.17], necks: [1, 0.77, 0], hollows: [0.17, 0.55, 1] };
const KEPT = [0.1, 0.72, 0.42], PAINTED = [1, 0.24, 0.63], USUAL_VIEW = [32, 24];
// `view.base` is the object that the brush paints on, and `built` the solid. One of them is shown.
let built, faults = {}, fits = null, painted = null;

view.overlay = () => {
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

export function fit() {
  if (!view.shown) return;
  const [x, y, z] = view.shown.bounds[1].map((each, axis) => each - view.shown.bounds[0][axis]);
  [view.turn, view.zoom, view.turned] = [z < 0.2 * Math.max(x, y) ? [18, 52] : view.shown.from ?? USUAL_VIEW, 1, false];
  moved();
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
  radius: (size) => (0.9 * surface.pixels(size)) / camera().pixels,
  pixels: (size) => 0.6 * size * Math.min(canvas.width, canvas.height),
};

function show(mesh, head) {
  const isFirst = !view.shown;
  view.shown = mesh;
  if (isFirst || (!view.turned && mesh?.from && `${mesh.from}` !== `${view.turn}`)) fit();
  Object.assign(canvas.dataset, { id: head.id, cells: head.cells ?? "", faces: mesh?.faces ?? 0, shows: head.is });
  draw();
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
  const looksOtherwise = head.opened || painted || `${view.tones}` !== `${head.tones}`;
  view.tones = head.tones;
  if (head.opened) view.shown = fits = view.base = link.view.mesh = undefined;
  if (!head.on_surface) view.base = link.view.object = undefined;
  if (!head.is_painted || !link.view.painting) painted = null;
  if (looksOtherwise) draw(); // Without a graphics card, a frame would slow the pattern's growth.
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
