// A solid that can be turned, in plain WebGL2. The studio shows it, and so does an exported page.

import { $, clamp, fitToScreen } from "./dom.js";
import { listen } from "./gestures.js";
import { programs } from "./shaders.js";

export const canvas = $("solid"), PERSPECTIVE = 0.196;
export let gl, shaders;
// The mesh that is `shown` is framed as its `base` is, if it has one. `overlay` draws over it, and
// `onmove` is told when it is turned or zoomed by hand. `section` is as in the key look.section.
/** @type {any} */
export const view = { turn: [32, 24], zoom: 1, section: "none", turned: false, overlay() {}, onmove() {} };
let spare, queued = false;

// Whether there is WebGL2. It must be called again once a lost context is restored.
export function start() {
  if ((gl = canvas.getContext("webgl2"))) [shaders, spare] = [programs(gl), gl.createBuffer()];
  return Boolean(gl);
}

export function loaded(head, body, old) {
  const [count, end] = [head.vertices, 16 * head.vertices + 12 * head.faces];
  const buffers = old?.buffers ?? [0, 1, 2].map(() => gl.createBuffer());
  fill(gl.ARRAY_BUFFER, buffers[0], body.subarray(0, 16 * count));
  fill(gl.ELEMENT_ARRAY_BUFFER, buffers[1], body.subarray(16 * count, end));
  fill(gl.ARRAY_BUFFER, buffers[2], body.subarray(end));
  const places = new Float32Array(body.buffer, body.byteOffset, 3 * count);
  return { ...head, buffers, places, corners: new Uint32Array(body.buffer, body.byteOffset + 16 * count, 3 * head.faces) };
}

export function fill(kind, buffer, data) {
  gl.bindBuffer(kind, buffer);
  gl.bufferData(kind, data, gl.DYNAMIC_DRAW);
}

export function camera() {
  const [azimuth, elevation] = view.turn.map((degrees) => (degrees * Math.PI) / 180);
  const [sa, ca, se, ce] = [Math.sin(azimuth), Math.cos(azimuth), Math.sin(elevation), Math.cos(elevation)];
  const [low, high] = (view.base ?? view.shown).bounds;
  const radius = Math.hypot(...high.map((each, axis) => each - low[axis])) / 2;
  return {
    axes: [ca, sa, 0, -sa * se, ca * se, ce, sa * ce, -ca * ce, se],
    middle: high.map((each, axis) => (each + low[axis]) / 2),
    pixels: (0.47 * view.zoom * Math.min(canvas.width, canvas.height)) / radius, // To a millimeter.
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

// What lies that `way` from the `corner` is not drawn. It is the side that is nearest to the camera.
export function cutAway() {
  const { section } = view, [low, high] = view.shown.bounds, toward = camera().axes.slice(0, 2);
  const [x, y] = [toward[1], -toward[0]], share = { none: 0, half: 0.5, quarter: 0.5 }[section] ?? section;
  const cuts = [Math.abs(x) >= Math.abs(y), Math.abs(y) > Math.abs(x)].map((isNearer) => share && (isNearer || section === "quarter"));
  const way = [cuts[0] ? Math.sign(x) : 0, cuts[1] ? Math.sign(y) : 0, 0];
  return { way, corner: low.map((each, axis) => each + (0.5 + way[axis] * (0.5 - share)) * (high[axis] - each)) };
}

function drawSurface() {
  const at = use(shaders.surface);
  const [off, on] = view.tones.map((tone) => tone.slice(0, 3).map((each) => each / 255));
  const plain = view.mainTone ? on : off, { corner, way } = cutAway();
  gl.uniform3fv(at("cap"), view.shown.two_tones ? [-1, 0, 0] : view.mainTone ? off : on);
  gl.uniform3fv(at("cutCorner"), corner);
  gl.uniform3fv(at("cutWay"), way);
  gl.uniform3fv(at("off"), view.shown.two_tones ? off : plain);
  gl.uniform3fv(at("on"), view.shown.two_tones ? on : plain);
  gl.bindBuffer(gl.ARRAY_BUFFER, view.shown.buffers[0]);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
  gl.vertexAttribPointer(1, 4, gl.BYTE, true, 0, 12 * view.shown.vertices);
  gl.bindBuffer(gl.ARRAY_BUFFER, view.shown.buffers[2]);
  gl.vertexAttribPointer(2, 1, gl.UNSIGNED_BYTE, true, 0, 0);
  gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, view.shown.buffers[1]);
  [0, 1, 2].forEach((attribute) => gl.enableVertexAttribArray(attribute));
  gl.drawElements(gl.TRIANGLES, 3 * view.shown.faces, gl.UNSIGNED_INT, 0);
  [1, 2].forEach((attribute) => gl.disableVertexAttribArray(attribute));
}

export function drawPoints(program, mode, points, size, tint, lift = 0) {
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

export function draw() {
  if (queued || !gl) return;
  queued = true;
  requestAnimationFrame(() => {
    queued = false;
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.enable(gl.DEPTH_TEST);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    if (!view.shown) return;
    drawSurface();
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.depthMask(false);
    drawBed();
    view.overlay();
    gl.depthMask(true);
    gl.disable(gl.BLEND);
  });
}

export function moved() {
  view.pick = null;
  draw();
}

export function turnBy(across, down) {
  [view.turn, view.turned] = [[view.turn[0] - across / 2.5, clamp(view.turn[1] + down / 2.5, -90, 90)], true];
  moved();
  view.onmove();
}

export function zoomBy(factor) {
  view.zoom = clamp(view.zoom * factor, 0.4, 12);
  moved();
  view.onmove();
}

fitToScreen(canvas, moved);
listen(canvas, turnBy, zoomBy, 25);
canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
