// The kernel: a formula to type, a profile whose points can be dragged, and its spectrum.

import { marked, mistakeIn } from "./advice.js";
import { $, ARROWS, clamp, showPng } from "./dom.js";
import * as link from "./link.js";

const field = $("formula"), profile = $("profile"), [axis, line, dots] = profile.children;
const [WIDTH, HEIGHT, MARGIN] = [190, 100, 7];
// `range` has the least and the greatest weight that the profile shows. It holds still in a drag.
let burst = 0, weights = [], range = [-1, 1], chosen = 0, isHeld = false;

// The text lies over a copy of itself, which gives the field its height and marks any mistake.
function mirror(error = "") {
  const mistake = mistakeIn(error), at = mistake ? field.value.indexOf(mistake.line.trim()) : -1;
  $("mistake").replaceChildren(...(at < 0 ? [field.value] : marked(field.value, at + mistake.start, at + mistake.end)), " ");
}

function send() {
  mirror();
  link.type("@formula", field.value, (burst ||= Date.now()));
}

field.oninput = send;
field.addEventListener("retry", send);
field.onfocus = () => $("typed").scrollIntoView({ block: "nearest" });
field.onblur = () => (burst = 0);
field.onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  link.ask({ do: "change", key: "@sliders", value: field.value, burst: (burst ||= Date.now()) });
  send();
  burst = 0;
};

const across = (share) => MARGIN + share * (WIDTH - 2 * MARGIN);
const down = (weight) => (HEIGHT * (range[1] - weight)) / (range[1] - range[0]);
const pathOf = (points) => `M${points.map((each) => each.map((n) => n.toFixed(1))).join("L")}`;

function drawDots() {
  dots.replaceChildren(...weights.map((weight, n) => {
    const dot = document.createElementNS(profile.namespaceURI, "circle");
    const properties = { cx: across(n / weights.length), cy: clamp(down(weight), 0, HEIGHT), r: 3.4, class: n === chosen ? "chosen" : "" };
    for (const [name, value] of Object.entries(properties)) dot.setAttribute(name, `${value}`);
    return dot;
  }));
}

function move(weight, done) {
  weights[chosen] = clamp(weight, ...range);
  drawDots();
  link.change("@point", [chosen, weights[chosen]], done);
}

const placeOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(profile.getScreenCTM().inverse());
const drag = (event) => move(range[1] - (placeOf(event).y / HEIGHT) * (range[1] - range[0]), false);
profile.onpointerdown = (event) => {
  if (!weights.length) return;
  profile.setPointerCapture(event.pointerId);
  isHeld = true;
  chosen = clamp(Math.round(((placeOf(event).x - MARGIN) / (WIDTH - 2 * MARGIN)) * weights.length), 0, weights.length - 1);
  drag(event);
};
profile.onpointermove = (event) => isHeld && drag(event);
profile.onlostpointercapture = () => {
  isHeld = false;
  move(weights[chosen], true);
};
profile.onkeydown = (event) => {
  const [right, lower] = ARROWS[event.key] ?? [];
  if (right === undefined || !weights.length) return;
  event.preventDefault();
  chosen = clamp(chosen + right, 0, weights.length - 1);
  lower ? move(weights[chosen] - (lower * (range[1] - range[0])) / 40, true) : drawDots();
};

link.on("checked", ({ id, opened, has_kernel, params, values, refusals }) => {
  $("kernel").hidden = !has_kernel;
  $("typed").hidden = !has_kernel && !Object.keys(params).length;
  if (id < link.asked && !opened) return;
  const refusal = refusals["@formula"];
  if (!refusal && field.value.trim() !== values["@formula"]) field.value = values["@formula"];
  mirror(refusal?.text);
});
link.on("curves", (head) => {
  const values = head.profile, most = Math.max(...values.map(Math.abs)) || 1;
  if (!isHeld) {
    range = [Math.min(...values, -0.3 * most) - 0.25 * most, Math.max(...values, 0.3 * most) + 0.25 * most];
    weights = values.filter((_, n) => n % head.every === 0).slice(0, -1);
  }
  for (const name of ["y1", "y2"]) axis.setAttribute(name, down(0));
  line.setAttribute("d", pathOf(values.map((weight, n) => [across(n / (values.length - 1)), down(weight)])));
  drawDots();
  const gains = head.spectrum.map((gain, n) => [(110 * n) / (head.spectrum.length - 1), HEIGHT - 88 * gain]);
  $("spectrum").firstChild.setAttribute("d", `${pathOf([[0, HEIGHT], ...gains, [110, HEIGHT]])}Z`);
  $("reach").textContent = `Profile, out to ${head.reach} cells`;
  $("wavelength").textContent = head.wavelength ? `Waves of ${head.wavelength} cells` : "No wave grows";
});
link.on("kernel", (_, png) => showPng($("kernel-picture"), png));
