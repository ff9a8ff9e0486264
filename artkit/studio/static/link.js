// The line to the server, which holds the recipe. The page asks, and shows what comes back.

const listeners = {};
let socket;

// Jobs that run beside the picture, which goes on even if they fail.
export const ASIDES = ["export", "about", "variations"];

// What the page wants to see: a `thing`, at so many `pixels`, at a `step` or a `time`, from a `camera`,
// with its `painting`. It also says which `object` and `mesh` it has.
export const view = {};
// These are stored with each step. A page that has let go of them is told them again.
const PLACE = ["thing", "step", "time", "camera"];
const LEAVING = ["undo", "redo", "resume", "@preset", "@open"];
export let asked = Date.now();

export function on(kind, listener) {
  (listeners[kind] ??= []).push(listener);
}

function tell(kind, head, body) {
  for (const listener of listeners[kind] ?? []) listener(head, body);
}

// False if the server is out of reach.
export function send(request) {
  const isOpen = socket?.readyState === WebSocket.OPEN;
  if (isOpen) socket.send(JSON.stringify({ ...request, view }));
  return isOpen;
}

// For whatever changes the picture.
export function ask(request = { do: "look" }) {
  if (request.do !== "look") tell("changing", request);
  if (LEAVING.includes(request.key ?? request.do)) for (const key of PLACE) delete view[key];
  document.body.dataset.busy = `${send({ ...request, id: ++asked }) || !socket}`;
}

// `done` is false in the middle of a drag, which is one step to undo.
export const change = (key, value, done = true) => ask({ do: "change", key, value, done });
// Texts with the same `burst` are one step too.
export const type = (key, text, burst = undefined) => ask({ do: "change", key, text, burst });

export function connect() {
  socket = new WebSocket(`ws://${location.host}/socket`);
  socket.binaryType = "arraybuffer";
  socket.onopen = () => {
    tell("online");
    ask();
  };
  socket.onclose = () => {
    tell("offline");
    setTimeout(connect, 2000);
  };
  socket.onmessage = ({ data }) => {
    const length = new DataView(data).getUint32(0, true);
    const head = JSON.parse(new TextDecoder().decode(new Uint8Array(data, 4, length)));
    if (head.is === "checked") {
      document.body.dataset.busy = "true"; // Another page may have asked.
      const isLatest = head.id >= asked;
      head.moved = head.opened || (isLatest && !view.thing);
      if (head.moved) for (const key of PLACE) view[key] = head.view[key];
      if (isLatest) view.thing = head.thing;
    }
    tell(head.is, head, new Uint8Array(data, 4 + length));
    const over = head.finished || head.is === "broken" || (head.is === "error" && !ASIDES.includes(head.of));
    if (over && (head.id ?? asked) >= asked) document.body.dataset.busy = "false";
  };
}

export async function upload(file, most) {
  if (file.size > most) {
    throw new Error(`${file.name} is over the limit of ${most >> 20} MB. Use the command line for it.`);
  }
  const answer = await fetch(`/upload?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file });
  if (!answer.ok) throw new Error(await answer.text());
  return (await answer.json()).tag;
}
