// What fingers, pens, the mouse and the wheel do on a canvas: paint, drag, or zoom.

import { ARROWS } from "./dom.js";

// The brush fills these in. Each that returns something says whether it has taken the event.
export const brush = {
  down: (_event) => false,
  hover(_event) {},
  up() {},
  withdraw() {},
  key: (_event) => false,
};

// `drag` takes a move in pixels, and `zoom` a factor and a point from the canvas's middle.
export function listen(canvas, drag, zoom, arrowStep) {
  const pointers = new Map();
  let painting = false;
  const fromMiddle = (x, y) => [x - canvas.clientWidth / 2, y - canvas.clientHeight / 2].map((each) => each * devicePixelRatio);
  const spread = () => {
    const [[ax, ay], [bx, by]] = pointers.values();
    return { x: (ax + bx) / 2, y: (ay + by) / 2, gap: Math.hypot(ax - bx, ay - by) || 1 };
  };

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    if (pointers.size === 1) painting = event.button === 0 && brush.down(event);
    else if (painting) { // It was the first finger of a pinch.
      painting = false;
      brush.withdraw();
    }
  };
  canvas.onpointermove = (event) => {
    const last = pointers.get(event.pointerId), before = pointers.size > 1 && spread();
    if (last) pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    if (last && before) {
      const now = spread();
      drag(now.x - before.x, now.y - before.y);
      zoom(now.gap / before.gap, fromMiddle(now.x, now.y));
    } else if (last && !painting) drag(event.offsetX - last[0], event.offsetY - last[1]);
    else brush.hover(event);
  };
  canvas.onlostpointercapture = (event) => {
    pointers.delete(event.pointerId);
    if (painting) brush.up();
    painting = false;
  };
  canvas.onpointerleave = () => painting || brush.hover(null);
  canvas.onblur = () => brush.up();
  canvas.onkeydown = (event) => {
    if (brush.key(event)) event.preventDefault();
    else if (ARROWS[event.key]) drag(...ARROWS[event.key].map((way) => arrowStep * way));
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / (event.ctrlKey ? 100 : 500)), fromMiddle(event.offsetX, event.offsetY));
  };
}
