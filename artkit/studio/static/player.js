// Play, pause and step. The page asks for each step when the one before has come.

import { $, setIcon } from "./dom.js";
import * as link from "./link.js";

const FRAME_MS = 60, MOST_FRAMES = 120;
let steps = 1, playing = false, timer;

function setPlaying(now) {
  playing = now;
  clearTimeout(timer);
  setIcon($("play"), now ? "pause" : "play").setAttribute("aria-label", now ? "Pause" : "Play");
}

function goTo(step) {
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

for (const kind of ["picture", "mesh"]) {
  link.on(kind, (head) => {
    $("fate").textContent = head.fate;
    const rough = kind === "mesh" && !head.check;
    const standIn = rough ? "Rough preview" : head.reduced ? "Reduced to fit. Zoom in for more." : "";
    Object.assign($("badge"), { textContent: standIn, hidden: !standIn });
    if (head.steps === undefined || head.id < link.asked) return;
    steps = head.steps;
    Object.assign($("timeline"), { max: steps, value: head.step ?? steps });
    if (playing) timer = setTimeout(onward, FRAME_MS);
  });
}
