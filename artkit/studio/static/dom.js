// Small helpers for the page. Text is only ever set as text.

/** @returns {any} */
export const $ = (id) => document.getElementById(id);
/** @returns {any[]} */
export const all = (selector) => [...document.querySelectorAll(selector)];

export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children);
  return element;
}

const ICONS = {
  grid: "M4 4h7v7H4zM13 4h7v7h-7zM4 13h7v7H4zM13 13h7v7h-7z",
  open: "M3 18V6h6l2 2h8v3M3 18l3-7h16l-3 7z",
  undo: "M9 5L4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3",
  redo: "M15 5l5 5-5 5M20 10H10a5 5 0 0 0 0 10h3",
  theme: "M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z",
  export: "M12 4v11M7 10l5 5 5-5M5 20h14",
  repeat: "M4 4h16v16H4zM9.3 4v16M14.7 4v16M4 9.3h16M4 14.7h16",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  play: "M7 4.5v15L19 12z",
  pause: "M8 5v14M16 5v14",
  step: "M5 5v14l10-7zM19 5v14",
  spark: "M10 4l2 6 6 2-6 2-2 6-2-6-6-2 6-2zM19 3v4M17 5h4",
  dice: "M7 4h10a3 3 0 0 1 3 3v10a3 3 0 0 1-3 3H7a3 3 0 0 1-3-3V7a3 3 0 0 1 3-3zM8.5 8.5h.1M15.5 8.5h.1M12 12h.1M8.5 15.5h.1M15.5 15.5h.1",
  close: "M6 6l12 12M18 6L6 18",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  move: "M12 3v18M3 12h18M9 6l3-3 3 3M9 18l3 3 3-3M6 9l-3 3 3 3M18 9l3 3-3 3",
  spots: "M7 5a2.5 2.5 0 1 0 .01 0M17 6a2.5 2.5 0 1 0 .01 0M11 14a2.5 2.5 0 1 0 .01 0",
  stripes: "M6 4c3 5-3 11 0 16M12 4c3 5-3 11 0 16M18 4c3 5-3 11 0 16",
  larger: "M12 4a8 8 0 1 0 .01 0M12 9v6M9 12h6",
  finer: "M12 6a6 6 0 1 0 .01 0M9.5 12h5",
  flow: "M3 16c6 2 7-9 17-8M16 4l4 4-4 4",
  erase: "M9 19l-5-5L14 4l7 7-8 8zM8 10l7 7M9 19h11",
  plain: "M5 5h14v14H5z",
  seeds: "M6 7h.1M13 5h.1M18 10h.1M10 12h.1M5 17h.1M15 18h.1",
  fill: "M5 12l7-7 7 7-7 7zM5 12h14M20 17v2",
  word: "M5 6h14M12 6v13M9 19h6",
  eye: "M2 12c5-8 15-8 20 0-5 8-15 8-20 0zM12 9.5a2.5 2.5 0 1 0 .01 0",
  bin: "M5 7h14M9 7V4h6v3M7 7l1 13h8l1-13",
  turn: "M19 12a7 7 0 1 1-3-5.7M17 3v4h-4",
  restore: "M20 4l-9 10M11 14c-5-2-3 5-7 5 5 2 10 0 7-5z",
};

export function setIcon(button, name) {
  const space = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(space, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(space, "path")).setAttribute("d", ICONS[name]);
  button.querySelector("svg")?.remove();
  button.prepend(svg);
  return button;
}

export function iconButton(icon, label, onclick) {
  return setIcon(make("button", { className: "icon", title: label, "aria-label": label, onclick }), icon);
}

export function showPng(image, bytes) {
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(new Blob([bytes], { type: "image/png" }));
  return image;
}

export const press = (button, pressed) => button.setAttribute("aria-pressed", pressed);
export const isPressed = (button) => button.getAttribute("aria-pressed") === "true";
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Calls `draw` whenever the canvas has been given as many pixels as it covers.
export function fitToScreen(canvas, draw) {
  new ResizeObserver(() => {
    if (!canvas.clientWidth) return;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    draw();
  }).observe(canvas);
}
