// The object on the stage, in plain WebGL2: bare, with its pattern as color, or as the finished solid.

import { $, clamp, fitToScreen } from "./dom.js";
import { listen } from "./gestures.js";
import * as link from "./link.js";
import { notify } from "./notices.js";
import { picker } from "./picking.js";
import { programs } from "./shaders.js";

export const MARKS = { islands: [1, 0.17, 0.17], necks: [1, 0.77, 0], hollows: [0.17, 0.55, 1] };
const KEPT = [0.1, 0.72, 0.42], PAINTED = [1, 0.24, 0.63], USUAL_VIEW = [32, 24], PERSPECTIVE = 0.196;
const canvas = $("solid");
// `base` is the object that the brush paints on, and `built` the solid. One of them is `shown`.
let gl, shaders, spare, base, built, shown, pick;
let faults = {}, fits = null, painted = null, tones, turn = USUAL_VIEW, zoom = 1, turned = false, queued = false;

function start() {
  if (!(gl = canvas.getContext("webgl2"))) {
    return notify("webgl", "This browser has no WebGL2, so it cannot show the solid. Exports still work.", "warning");
  }
  [shaders, spare] = [programs(gl), gl.createBuffer()];
}

function loaded(head, body, old) {
  const [count, end] = [head.vertices, 16 * head.vertices + 12 * head.faces];
  const buffers = old?.buffers ?? [0, 1, 2].map(() => gl.createBuffer());
  fill(gl.ARRAY_BUFFER, buffers[0], body.subarray(0, 16 * count));
  fill(gl.ELEMENT_ARRAY_BUFFER, buffers[1], body.subarray(16 * count, end));
  fill(gl.ARRAY_BUFFER, buffers[2], body.subarray(end));
  const places = new Float32Array(body.buffer, body.byteOffset, 3 * count);
  return { ...head, buffers, places, corners: new Uint32Array(body.buffer, body.byteOffset + 16 * count, 3 * head.faces) };
}

function fill(kind, buffer, data) {
  gl.bindBuffer(kind, buffer);
  gl.bufferData(kind, data, gl.DYNAMIC_DRAW);
}

function camera() {
  const [azimuth, elevation] = turn.map((degrees) => (degrees * Math.PI) / 180);
  const [sa, ca, se, ce] = [Math.sin(azimuth), Math.cos(azimuth), Math.sin(elevation), Math.cos(elevation)];
  const [low, high] = (base ?? shown).bounds;
  const radius = Math.hypot(...high.map((each, axis) => each - low[axis])) / 2;
  return {
    axes: [ca, sa, 0, -sa * se, ca * se, ce, sa * ce, -ca * ce, se],
    middle: high.map((each, axis) => (each + low[axis]) / 2),
    pixels: (0.47 * zoom * Math.min(canvas.width, canvas.height)) / radius, // To a millimeter.
    radius,
  };
}

function use(program, markSize = 0) {
  const { axes, middle, pixels, radius } = camera();
  const at = (name) => gl.getUniformLocation(program, name);
  gl.useProgram(program);
  gl.uniformMatrix3fv(at("turn"), true, axes);
  gl.uniform3fv(at("middle"), middle);
  gl.uniform3f(at("scale"), (2 * pixels) / canvas.width, (2 * pixels) / canvas.height, -0.5 / radius);
  gl.uniform1f(at("perspective"), PERSPECTIVE / radius);
  gl.uniform1f(at("markSize"), markSize);
  return at;
}

function drawSurface() {
  const at = use(shaders.surface);
  const [off, on] = tones.map((tone) => tone.slice(0, 3).map((each) => each / 255));
  const murk = (tone) => Math.abs((tone[0] + tone[1] + tone[2]) / 3 - 0.7);
  const plain = murk(on) < murk(off) ? on : off; // One material takes the tone that shows form better.
  gl.uniform3fv(at("off"), shown.two_tones ? off : plain);
  gl.uniform3fv(at("on"), shown.two_tones ? on : plain);
  gl.bindBuffer(gl.ARRAY_BUFFER, shown.buffers[0]);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
  gl.vertexAttribPointer(1, 4, gl.BYTE, true, 0, 12 * shown.vertices);
  gl.bindBuffer(gl.ARRAY_BUFFER, shown.buffers[2]);
  gl.vertexAttribPointer(2, 1, gl.UNSIGNED_BYTE, true, 0, 0);
  gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, shown.buffers[1]);
  [0, 1, 2].forEach((attribute) => gl.enableVertexAttribArray(attribute));
  gl.drawElements(gl.TRIANGLES, 3 * shown.faces, gl.UNSIGNED_INT, 0);
  [1, 2].forEach((attribute) => gl.disableVertexAttribArray(attribute));
}

function drawPoints(program, mode, points, size, tint, lift = 0) {
  const at = use(program, size);
  gl.uniform4f(at("tint"), ...tint);
  gl.uniform1f(at("lift"), lift);
  fill(gl.ARRAY_BUFFER, spare, points);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
  gl.drawArrays(mode, 0, points.length / 3);
}

// Squares of 10 mm, or of 100 under a large object.
function drawBed() {
  const { middle: [x, y], radius } = camera(), gap = radius > 200 ? 100 : 10, count = Math.ceil((0.9 * radius) / gap), lines = [];
  for (let n = -count; n <= count; n++) {
    const [at, end] = [n * gap, count * gap];
    lines.push(x + at, y - end, 0, x + at, y + end, 0, x - end, y + at, 0, x + end, y + at, 0);
  }
  drawPoints(shaders.flat, gl.LINES, new Float32Array(lines), 0, [1, 1, 1, 0.16]);
}

function drawOverlays() {
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  gl.depthMask(false);
  drawBed();
  for (const [dots, tint] of [[fits, KEPT], [painted, PAINTED]]) {
    if (dots) drawPoints(shaders.flat, gl.POINTS, dots.points, Math.max(1.5, 1.3 * dots.across * camera().pixels), [...tint, 0.45]);
  }
  for (const [kind, places] of Object.entries(shown === built ? faults : {})) {
    for (const [test, strength] of [[gl.GREATER, 0.4], [gl.LEQUAL, 1]]) { // A fault that is out of sight shows faintly.
      gl.depthFunc(test);
      drawPoints(shaders.mark, gl.POINTS, new Float32Array(places.flat()), 26 * devicePixelRatio, [...MARKS[kind], strength], 0.02);
    }
  }
  gl.depthMask(true);
  gl.disable(gl.BLEND);
}

function draw() {
  if (queued || !gl) return;
  queued = true;
  requestAnimationFrame(() => {
    queued = false;
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.enable(gl.DEPTH_TEST);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    if (!shown) return;
    drawSurface();
    drawOverlays();
  });
}

function moved() {
  pick = null;
  draw();
}

function turnBy(across, down) {
  [turn, turned] = [[turn[0] - across / 2.5, clamp(turn[1] + down / 2.5, -90, 90)], true];
  moved();
}

export function zoomBy(factor) {
  zoom = clamp(zoom * factor, 0.4, 12);
  moved();
}

export function fit() {
  if (!shown) return;
  const [x, y, z] = shown.bounds[1].map((each, axis) => each - shown.bounds[0][axis]);
  [turn, zoom, turned] = [z < 0.2 * Math.max(x, y) ? [18, 52] : shown.from ?? USUAL_VIEW, 1, false];
  moved();
}

// For the brush: the point of the object under a pixel of the canvas, and the brush's radius.
export const surface = {
  canvas,
  live: false,
  at(left, top) {
    if (!base) return null;
    const { axes: m, middle, pixels, radius } = camera();
    pick ??= picker(base.places, base.corners, (px, py, pz) => {
      const x = px - middle[0], y = py - middle[1], z = pz - middle[2];
      const near = m[6] * x + m[7] * y + m[8] * z, w = 1 - (PERSPECTIVE * near) / radius;
      const across = m[0] * x + m[1] * y, up = m[3] * x + m[4] * y + m[5] * z;
      return [canvas.width / 2 + (across * pixels) / w, canvas.height / 2 - (up * pixels) / w, near, w];
    });
    turned = true;
    return pick(left, top);
  },
  radius: (size) => (0.9 * surface.pixels(size)) / camera().pixels,
  pixels: (size) => 0.6 * size * Math.min(canvas.width, canvas.height),
};

function show(mesh, head) {
  const isFirst = !shown;
  shown = mesh;
  if (isFirst || (!turned && mesh?.from && `${mesh.from}` !== `${turn}`)) fit();
  Object.assign(canvas.dataset, { id: head.id, cells: head.cells ?? "", faces: mesh?.faces ?? 0, shows: head.is });
  draw();
}

const isReady = () => gl ?? start() ?? gl;
const dotsOf = ({ across }, body) => across ? { across, points: new Float32Array(body.buffer, body.byteOffset, body.length / 4) } : null;

fitToScreen(canvas, moved);
listen(canvas, turnBy, zoomBy, 25);
canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
canvas.addEventListener("webglcontextrestored", () => {
  gl = base = built = shown = link.view.mesh = link.view.object = undefined;
  link.ask();
});

link.on("checked", (head) => {
  const looksOtherwise = head.opened || painted || `${tones}` !== `${head.tones}`;
  tones = head.tones;
  if (head.opened) shown = fits = base = link.view.mesh = undefined;
  if (!head.on_surface) base = link.view.object = undefined;
  if (!head.is_painted || !link.view.painting) painted = null;
  if (looksOtherwise) draw(); // Without a graphics card, a frame would slow the pattern's growth.
});
link.on("object", (head, body) => {
  if (!isReady()) return;
  if (head.of !== base?.of) fits = null;
  [base, link.view.object, pick] = [loaded(head, body, base), head.name, null];
  show(base, head);
});
link.on("coat", (head, body) => {
  if (!base) return;
  fill(gl.ARRAY_BUFFER, base.buffers[2], body);
  if (head.grown !== built?.grown || head.finished) show(base, head);
});
link.on("fits", (head, body) => (fits = dotsOf(head, body)));
link.on("marked", (head, body) => (painted = dotsOf(head, body)));
link.on("mesh", (head, body) => {
  if (head.id < link.asked && base) return; // The artist has painted on since.
  faults = head.faults ?? {};
  if (head.faces && isReady()) [built, link.view.mesh] = [loaded(head, body, built), head.name];
  show(built, head);
});
