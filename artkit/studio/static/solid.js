// The solid on the stage, in plain WebGL2, with the print check beside it.

import { $, ARROWS, clamp, fitToScreen, make } from "./dom.js";
import * as link from "./link.js";
import { notify } from "./notices.js";
import { programs } from "./shaders.js";

const MARKS = { islands: [1, 0.17, 0.17], necks: [1, 0.77, 0], hollows: [0.17, 0.55, 1] };
const canvas = $("solid");
let gl, shaders, buffers, mesh, faults = {}, tones, turn = null, zoom = 1, queued = false;

function start() {
  if (!(gl = canvas.getContext("webgl2"))) {
    return notify("webgl", "This browser has no WebGL2, so it cannot show the solid. Exports still work.", "warning");
  }
  shaders = programs(gl);
  buffers = { body: gl.createBuffer(), faces: gl.createBuffer(), marks: gl.createBuffer() };
}

function use(program, markSize) {
  const [azimuth, elevation] = turn.map((degrees) => (degrees * Math.PI) / 180);
  const [sa, ca, se, ce] = [Math.sin(azimuth), Math.cos(azimuth), Math.sin(elevation), Math.cos(elevation)];
  const [low, high] = mesh.bounds;
  const radius = Math.hypot(...high.map((each, axis) => each - low[axis])) / 2;
  const size = (0.98 * zoom * Math.min(canvas.width, canvas.height)) / radius;
  const at = (name) => gl.getUniformLocation(program, name);
  gl.useProgram(program);
  gl.uniformMatrix3fv(at("turn"), true, [ca, sa, 0, -sa * se, ca * se, ce, sa * ce, -ca * ce, se]);
  gl.uniform3fv(at("middle"), high.map((each, axis) => (each + low[axis]) / 2));
  gl.uniform3f(at("scale"), size / canvas.width, size / canvas.height, -0.7 / radius);
  gl.uniform1f(at("markSize"), markSize);
  return at;
}

function drawSurface() {
  const at = use(shaders.surface, 0);
  const [off, on] = tones.map((tone) => tone.slice(0, 3).map((each) => each / 255));
  const murk = (tone) => Math.abs((tone[0] + tone[1] + tone[2]) / 3 - 0.7);
  const plain = murk(on) < murk(off) ? on : off; // One material takes the tone that shows form better.
  gl.uniform3fv(at("off"), mesh.two_tones ? off : plain);
  gl.uniform3fv(at("on"), mesh.two_tones ? on : plain);
  gl.bindBuffer(gl.ARRAY_BUFFER, buffers.body);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
  gl.vertexAttribPointer(1, 4, gl.BYTE, true, 0, 12 * mesh.vertices);
  [0, 1].forEach((attribute) => gl.enableVertexAttribArray(attribute));
  gl.drawElements(gl.TRIANGLES, 3 * mesh.faces, gl.UNSIGNED_INT, 0);
}

// A fault that is out of sight shows faintly.
function drawMarks() {
  const at = use(shaders.mark, 26 * devicePixelRatio);
  gl.disableVertexAttribArray(1);
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  gl.depthMask(false);
  gl.bindBuffer(gl.ARRAY_BUFFER, buffers.marks);
  for (const [kind, places] of Object.entries(faults)) {
    if (!places.length) continue;
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(places.flat()), gl.STREAM_DRAW);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    for (const [test, strength] of [[gl.GREATER, 0.4], [gl.LEQUAL, 1]]) {
      gl.depthFunc(test);
      gl.uniform4f(at("tint"), ...MARKS[kind], strength);
      gl.drawArrays(gl.POINTS, 0, places.length);
    }
  }
  gl.depthMask(true);
  gl.disable(gl.BLEND);
}

function draw() {
  if (queued || !gl || !mesh) return;
  queued = true;
  requestAnimationFrame(() => {
    queued = false;
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.enable(gl.DEPTH_TEST);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    drawSurface();
    drawMarks();
  });
}

function turnBy(across, down) {
  if (turn) turn = [turn[0] - across, clamp(turn[1] + down, -90, 90)];
  draw();
}

export function zoomBy(factor) {
  zoom = clamp(zoom * factor, 0.4, 12);
  draw();
}

export function fit() {
  if (!mesh) return;
  const [x, y, z] = mesh.bounds[1].map((each, axis) => each - mesh.bounds[0][axis]);
  [turn, zoom] = [z < 0.2 * Math.max(x, y) ? [18, 52] : mesh.from, 1];
  draw();
}

function report({ check, warnings }) {
  const counts = Object.entries(MARKS).map(([kind, color]) => {
    const name = make("dt", {}, kind[0].toUpperCase() + kind.slice(1));
    name.style.setProperty("--mark", `rgb(${color.map((each) => 255 * each)})`);
    return make("div", {}, name, make("dd", {}, `${faults[kind]?.length ?? 0}`));
  });
  $("findings").replaceChildren(
    make("dl", {}, ...counts),
    ...warnings.map((text) => make("p", { className: "warning" }, text)),
    ...check.map((text) => make("p", { className: "hint" }, text)),
  );
  verdict(warnings.length ? "Needs attention" : "Ready to print", warnings.length ? "warning" : "good");
}

const verdict = (textContent, className) => Object.assign($("verdict"), { textContent, className });

fitToScreen(canvas, draw);
canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
canvas.onpointermove = (event) => canvas.hasPointerCapture(event.pointerId) && turnBy(event.movementX / 2.5, event.movementY / 2.5);
canvas.onkeydown = ({ key }) => ARROWS[key] && turnBy(...ARROWS[key].map((way) => 10 * way));
canvas.onwheel = (event) => {
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY / 500));
};
canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
canvas.addEventListener("webglcontextrestored", () => {
  gl = mesh = link.view.mesh = undefined;
  link.ask();
});

link.on("checked", (head) => {
  tones = head.tones;
  if (head.opened) mesh = link.view.mesh = undefined;
  draw();
});
link.on("working", ({ text }) => verdict(`${text}…`, "hint"));
link.on("error", ({ of }) => of === "solid" && verdict("Not built", "error"));
link.on("mesh", (head, body) => {
  faults = head.faults ?? {};
  if (head.finished && head.check) report(head);
  if (head.faces && (gl ?? start() ?? gl)) {
    gl.bindBuffer(gl.ARRAY_BUFFER, buffers.body);
    gl.bufferData(gl.ARRAY_BUFFER, body.subarray(0, 16 * head.vertices), gl.STATIC_DRAW);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffers.faces);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, body.subarray(16 * head.vertices), gl.STATIC_DRAW);
    const isFirst = !mesh;
    [mesh, link.view.mesh] = [head, head.mesh];
    if (isFirst) fit();
  }
  Object.assign(canvas.dataset, { id: head.id, cells: head.cells, faces: mesh?.faces ?? 0 });
  draw();
});
