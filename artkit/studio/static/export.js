// Exports, with their progress; and the command that writes the same file.

import { withAdvice } from "./advice.js";
import { $, make } from "./dom.js";
import * as link from "./link.js";
import { STOPPED } from "./notices.js";

let commands = {}, chosen;

function say(...lines) {
  $("outcome").replaceChildren(...lines);
}

function setWorking(working) {
  $("exporting").hidden = !working;
  $("progress").removeAttribute("value");
}

function fail(text) {
  setWorking(false);
  say(make("p", { className: "error" }, withAdvice(text)));
}

function showCommand(ending = chosen) {
  if (ending in commands || !Object.keys(commands).length) chosen = ending;
  $("command-title").textContent = `The same ${chosen.split(".")[1].toUpperCase()}, from the command line`;
  $("command").textContent = commands[chosen] ?? "…";
}

function takeCommands(head) {
  Object.assign(commands, head.commands);
  $("command-hint").hidden = !head.needs_recipe;
  if (chosen) showCommand();
}

export function setUpExport({ things, formats }) {
  const button = (ending) => {
    const onclick = () => {
      setWorking(true);
      say("Starting…");
      if (!link.send({ do: "export", format: ending })) fail(STOPPED);
    };
    const hint = () => $("outcome").querySelector("a") || showCommand(ending);
    const properties = { onclick, onfocus: () => showCommand(ending), onpointerenter: hint, name: ending };
    return make("button", properties, make("b", {}, ending.split(".")[1].toUpperCase()), formats[ending]);
  };
  $("show-export").onclick = () => {
    const { title, endings } = things[link.view.thing ?? "print"];
    $("export-title").textContent = `Export the ${title.toLowerCase()}`;
    $("formats").replaceChildren(...endings.map(button));
    if ($("exporting").hidden) say();
    chosen = endings[0];
    showCommand();
    $("export").showModal();
  };
  $("cancel").onclick = () => {
    link.send({ do: "cancel" });
    setWorking(false);
    say("Canceled.");
  };
  $("copy").onclick = async () => {
    await navigator.clipboard.writeText($("command").textContent);
    $("copy").lastChild.textContent = "Copied";
    setTimeout(() => ($("copy").lastChild.textContent = "Copy"), 1500);
  };

  link.on("checked", () => {
    commands = {};
    if (chosen) showCommand();
  });
  link.on("commands", (head) => head.id >= link.asked && takeCommands(head));
  link.on("progress", ({ of, text, share }) => {
    if (of !== "export" || $("exporting").hidden) return;
    say(`${text}…`);
    share ? ($("progress").value = share) : $("progress").removeAttribute("value");
  });
  link.on("exported", (head) => {
    if ($("exporting").hidden) return; // It was canceled.
    const { ticket, name, lines } = head;
    setWorking(false);
    takeCommands(head);
    showCommand(head.ending);
    const download = make("a", { href: `/download/${ticket}`, download: name }, name);
    say(download, ...lines.map((line) => make("p", { className: "hint" }, withAdvice(line))));
    download.click();
  });
  link.on("error", ({ of, text }) => of === "export" && fail(text));
  link.on("offline", () => $("exporting").hidden || fail(STOPPED));
}
