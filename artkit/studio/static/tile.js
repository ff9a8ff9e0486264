// The tile, the cut or the plot on the stage: zoom, pan and repeats. Its pixels all come from the library.

import { $, clamp, fitToScreen, isPressed, press } from "./dom.js";
import { listen } from "./gestures.js";
import * as link from "./link.js";

const canvas = $("tile"), context = canvas.getContext("2d");
const tile = document.createElement("canvas");
const MOST_PIXELS = 4096;
let zoom = 1, pan = [0, 0], mirrored = 0, repeat = [1, 1], painting = null, hasPicture = false, waiting;

// Where the first copy of the tile lies on the canvas.
function frame() {
  const space = [canvas.width - 170 * devicePixelRatio, canvas.height - 44 * devicePixelRatio];
  const scale = zoom * Math.min(space[0] / tile.width / repeat[0], space[1] / tile.height / repeat[1]);
  const [width, height] = [Math.round(tile.width * scale), Math.round(tile.height * scale)];
  const [x, y] = [(canvas.width - width * repeat[0]) / 2 + pan[0], (canvas.height - height * repeat[1]) / 2 + pan[1]];
  return { x: Math.round(x), y: Math.round(y), width, height };
}

function draw() {
  context.clearRect(0, 0, canvas.width, canvas.height);
  if (!hasPicture) return;
  const { x, y, width, height } = frame();
  const copies = (start, side, whole, count) => {
    if (!isPressed($("repeat")) || link.view.thing !== "print") return [...Array(Math.min(count, 60)).keys()];
    const first = Math.floor(-start / side);
    return Array.from({ length: Math.ceil((whole - start) / side) - first }, (_, n) => first + n);
  };
  context.imageSmoothingQuality = tile.width > 1.5 * width ? "high" : "low";
  for (const row of copies(y, height, canvas.height, repeat[1])) {
    for (const column of copies(x, width, canvas.width, repeat[0])) {
      const [flipX, flipY] = [column & mirrored, row & mirrored];
      context.setTransform(1 - 2 * flipX, 0, 0, 1 - 2 * flipY, x + (column + flipX) * width, y + (row + flipY) * height);
      context.drawImage(tile, 0, 0, width, height);
      if (painting) context.drawImage(painting, 0, 0, width, height);
    }
  }
  context.resetTransform();
}

// The library draws just as many pixels as the screen shows.
function sharpen() {
  const { width, height } = frame();
  const pixels = clamp(Math.max(width, height), 256, MOST_PIXELS);
  if (Math.abs(pixels - link.view.pixels) < 3 || canvas.hidden) return;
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
listen(canvas, panBy, zoomBy, -40);

link.on("checked", ({ values, opened, is_painted, thing }) => {
  if (!is_painted || !link.view.painting || thing !== "print") painting = null;
  mirrored = Number(values["look.mirror"] === "true");
  if (opened) fit();
});
link.on("picture", (head, pixels) => {
  const { width, height } = head;
  if (tile.width !== width || tile.height !== height) Object.assign(tile, { width, height });
  const bytes = new Uint8ClampedArray(pixels.buffer, pixels.byteOffset, pixels.length);
  tile.getContext("2d").putImageData(new ImageData(bytes, width, height), 0, 0);
  hasPicture = true;
  if (head.finished) repeat = head.repeat ?? [1, 1];
  head.finished ? moved() : draw();
  Object.assign(canvas.dataset, { id: head.id, cells: head.cells ?? "", runs: head.runs ?? "" });
});
link.on("painting", async (_, png) => {
  painting = await createImageBitmap(new Blob([png]));
  draw();
});

// For the brush: the point of the tile under a pixel of the canvas, and the brush's radius.
export const surface = {
  canvas,
  live: true,
  at(left, top) {
    const { x, y, width, height } = frame();
    return [(left - x) / width, (top - y) / height];
  },
  covers: (left, top) => isPressed($("repeat")) || surface.at(left, top).every((each, axis) => each >= 0 && each <= repeat[axis]),
  radius: (size) => size,
  pixels: (size) => size * Math.min(frame().width, frame().height),
};
