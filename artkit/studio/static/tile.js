// The tile on the stage: zoom, pan and repeats. Its pixels all come from the library.

import { $, ARROWS, clamp, fitToScreen, isPressed, press } from "./dom.js";
import * as link from "./link.js";

const canvas = $("tile"), context = canvas.getContext("2d");
const tile = document.createElement("canvas");
const MOST_PIXELS = 4096;
let zoom = 1, pan = [0, 0], mirrored = 0, hasPicture = false, waiting;

// Set by the brush: what it draws over the tile, and whether it has taken an event.
export const overlay = { draw(_context) {}, takes: (_event) => false };

// Where the tile lies on the canvas.
export function frame() {
  const space = [canvas.width - 170 * devicePixelRatio, canvas.height - 44 * devicePixelRatio];
  const scale = zoom * Math.min(space[0] / tile.width, space[1] / tile.height);
  const [width, height] = [Math.round(tile.width * scale), Math.round(tile.height * scale)];
  const [x, y] = [(canvas.width - width) / 2 + pan[0], (canvas.height - height) / 2 + pan[1]];
  return { x: Math.round(x), y: Math.round(y), width, height };
}

export function draw() {
  context.clearRect(0, 0, canvas.width, canvas.height);
  if (!hasPicture) return;
  const { x, y, width, height } = frame();
  const copies = (start, side, whole) => {
    if (!isPressed($("repeat"))) return [0];
    const first = Math.floor(-start / side);
    return Array.from({ length: Math.ceil((whole - start) / side) - first }, (_, n) => first + n);
  };
  context.imageSmoothingQuality = tile.width > 1.5 * width ? "high" : "low";
  for (const row of copies(y, height, canvas.height)) {
    for (const column of copies(x, width, canvas.width)) {
      const [flipX, flipY] = [column & mirrored, row & mirrored];
      context.setTransform(1 - 2 * flipX, 0, 0, 1 - 2 * flipY, x + (column + flipX) * width, y + (row + flipY) * height);
      context.drawImage(tile, 0, 0, width, height);
    }
  }
  context.resetTransform();
  overlay.draw(context);
}

// The library draws just as many pixels as the screen shows.
function sharpen() {
  const { width, height } = frame();
  const pixels = clamp(Math.max(width, height), 256, MOST_PIXELS);
  if (Math.abs(pixels - link.view.pixels) < 3 || link.view.solid) return;
  link.view.pixels = pixels;
  link.ask();
}

function moved() {
  draw();
  clearTimeout(waiting);
  if (hasPicture) waiting = setTimeout(sharpen, 160);
}

export function zoomBy(factor, [x, y] = [0, 0]) {
  factor = clamp(zoom * factor, 0.15, 24) / zoom;
  zoom *= factor;
  pan = [x + (pan[0] - x) * factor, y + (pan[1] - y) * factor];
  moved();
}

export function fit() {
  [zoom, pan] = [isPressed($("repeat")) ? 0.5 : 1, [0, 0]];
  moved();
}

function panBy(x, y) {
  pan = [pan[0] + x * devicePixelRatio, pan[1] + y * devicePixelRatio];
  draw();
}

link.view.pixels = Math.round((canvas.clientHeight - 44) * devicePixelRatio);
fitToScreen(canvas, moved);
$("repeat").onclick = () => {
  press($("repeat"), !isPressed($("repeat")));
  fit();
};
canvas.onpointerdown = (event) => {
  canvas.setPointerCapture(event.pointerId);
  overlay.takes(event);
};
canvas.onpointermove = (event) => {
  if (!overlay.takes(event) && canvas.hasPointerCapture(event.pointerId)) panBy(event.movementX, event.movementY);
};
canvas.onlostpointercapture = canvas.onpointerleave = canvas.onblur = (event) => overlay.takes(event);
canvas.onkeydown = (event) => {
  if (overlay.takes(event)) event.preventDefault();
  else if (ARROWS[event.key]) panBy(...ARROWS[event.key].map((way) => -40 * way));
};
canvas.onwheel = (event) => {
  event.preventDefault();
  const at = [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
  zoomBy(Math.exp(-event.deltaY / (event.ctrlKey ? 100 : 500)), [at[0] * devicePixelRatio, at[1] * devicePixelRatio]);
};

link.on("checked", ({ values, opened }) => {
  mirrored = Number(values["look.mirror"] === "true");
  if (opened) fit();
});
link.on("picture", (head, pixels) => {
  const { width, height } = head;
  if (tile.width !== width || tile.height !== height) Object.assign(tile, { width, height });
  const bytes = new Uint8ClampedArray(pixels.buffer, pixels.byteOffset, pixels.length);
  tile.getContext("2d").putImageData(new ImageData(bytes, width, height), 0, 0);
  hasPicture = true;
  head.finished ? moved() : draw();
  Object.assign(canvas.dataset, { id: head.id, cells: head.cells ?? "", runs: head.runs ?? "" });
});
