// Play, pause and step. The page asks for each step when the one before has come.

import { $, setIcon } from "./dom.js";
import * as link from "./link.js";

const FRAME_MS = 60, MOST_FRAMES = 160;
let steps = 1, playing = false, timer;

function setPlaying(now) {
  playing = link.view.playing = now;
  clearTimeout(timer);
  setIcon($("play"), now ? "pause" : "play").setAttribute("aria-label", now ? "Pause" : "Play");
}

function goTo(step) {
  if (link.view.thing === "film") link.view.thing = "print"; // A surface goes to its object.
  link.view.step = step < steps ? step : undefined;
  if (step >= steps) setPlaying(false);
  link.ask();
}

function onward() {
  const now = link.view.step; // Most happens at first, so strides start small.
  if (now === undefined) return goTo(0);
  goTo(now + (playing ? Math.ceil(Math.min(steps / MOST_FRAMES, 1 + now / 6)) : 1));
}

$("play").onclick = () => {
  setPlaying(!playing);
  if (playing) onward();
  else link.ask(); // For the same step, drawn in full.
};
$("step").onclick = () => {
  setPlaying(false);
  onward();
};
$("timeline").oninput = () => {
  setPlaying(false);
  goTo($("timeline").valueAsNumber);
};
link.on("changing", () => playing && setPlaying(false));

for (const kind of ["picture", "mesh", "course", "object", "coat"]) {
  link.on(kind, (head) => {
    if (head.fate) $("fate").textContent = head.fate;
    if ((head.steps === undefined && !head.finished) || head.id < link.asked) return;
    steps = head.steps ?? steps;
    Object.assign($("timeline"), { max: steps, value: head.step ?? steps });
    clearTimeout(timer);
    if (playing && head.finished) timer = setTimeout(onward, steps > 1000 ? 10 : FRAME_MS);
  });
}
