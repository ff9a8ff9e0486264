// Play, pause and scrub: the steps of its growth, the moments of a loop, or the film. For the first
// two the page asks for each picture when the one before has come.

import { $, setIcon } from "./dom.js";
import * as link from "./link.js";

const FRAME_MS = 60, MOST_FRAMES = 160, NOTCHES = 960;
const film = $("film"), timeline = $("timeline");
let steps = 1, fps = 20, playing = false, loop = null, timer, clock = 0;

const isFilm = () => link.view.thing === "film";
const showButton = (plays) => setIcon($("play"), plays ? "pause" : "play").setAttribute("aria-label", plays ? "Pause" : "Play");
const showShare = (share) => Object.assign(timeline, { max: NOTCHES, value: NOTCHES * share });

function setPlaying(now) {
  playing = link.view.playing = now;
  clock = performance.now();
  clearTimeout(timer);
  showButton(now);
}

function pause() {
  if (!playing) return;
  setPlaying(false);
  link.ask(); // For the same step, drawn in full.
}

function goTo(place) {
  if (loop) link.view.time = place % 1;
  else link.view.step = place < steps ? place : undefined;
  if (!loop && place >= steps) setPlaying(false);
  link.ask();
}

function onward() {
  const { step, time } = link.view, seconds = playing ? (-clock + (clock = performance.now())) / 1000 : 1 / fps;
  if (loop) goTo((time ?? loop.from) + seconds / loop.seconds);
  else if (step === undefined) goTo(0);
  else goTo(step + (playing ? Math.ceil(Math.min(steps / MOST_FRAMES, 1 + step / 6)) : 1)); // Most happens at first.
}

// The other things show the moment at which a loop's film is paused.
function holdFilm(seconds) {
  if (!film.duration) return;
  film.pause();
  film.currentTime = seconds % film.duration;
  if (loop) link.view.time = (loop.from + film.currentTime / film.duration) % 1;
  link.send({ do: "remember" });
}

$("play").onclick = () => {
  if (isFilm()) return film.paused ? film.play().catch(() => {}) : holdFilm(film.currentTime);
  if (playing) return pause();
  setPlaying(true);
  onward();
};
$("step").onclick = () => {
  if (isFilm()) return holdFilm(film.currentTime + 1 / fps);
  setPlaying(false);
  onward();
};
timeline.oninput = () => {
  const share = Math.min(timeline.valueAsNumber / NOTCHES, 0.9999);
  if (isFilm()) return holdFilm(share * film.duration);
  setPlaying(false);
  goTo(loop ? share : timeline.valueAsNumber);
};
for (const id of ["show-export", "things"]) $(id).addEventListener("click", pause, true);
link.on("changing", () => playing && setPlaying(false));

film.onplay = film.onpause = () => isFilm() && showButton(!film.paused);
film.ontimeupdate = () => isFilm() && film.duration && showShare(film.currentTime / film.duration);
link.on("film", (head) => (fps = head.fps));
link.on("checked", (head) => {
  loop = head.loop || null;
  timeline.setAttribute("aria-label", loop || head.thing === "film" ? "Moment" : "Step");
  showButton(head.thing === "film" ? !film.paused : playing);
});

for (const kind of ["picture", "mesh", "course", "object", "coat", "photo"]) {
  link.on(kind, (head) => {
    if (head.fate) $("fate").textContent = head.fate;
    if ((head.steps === undefined && !head.finished) || head.id < link.asked || isFilm()) return;
    steps = head.steps ?? steps;
    if (loop) showShare(link.view.time ?? loop.from);
    else Object.assign(timeline, { max: steps, value: link.view.step ?? steps });
    clearTimeout(timer);
    if (playing && head.finished) timer = setTimeout(onward, loop || steps > 1000 ? 10 : FRAME_MS);
  });
}
