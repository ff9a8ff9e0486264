// Exports, with their progress; and the command that makes the same thing.

import { $, make } from "./dom.js";
import * as link from "./link.js";

function say(...lines) {
  $("outcome").replaceChildren(...lines);
}

function setWorking(working) {
  $("exporting").hidden = !working;
  $("progress").removeAttribute("value");
}

export function setUpExport(formats) {
  const buttons = formats.map(({ ending, label, solid }) => {
    const onclick = () => {
      setWorking(true);
      say("Starting…");
      link.send({ do: "export", format: ending });
    };
    const name = make("b", {}, ending.split(".")[1].toUpperCase());
    return make("button", { onclick, name: ending, "data-flat": !solid && ending !== ".toml" }, name, label);
  });
  $("formats").append(...buttons);
  $("show-export").onclick = () => $("export").showModal();
  $("cancel").onclick = () => {
    link.send({ do: "cancel" });
    setWorking(false);
    say("Canceled.");
  };
  $("copy").onclick = async () => {
    await navigator.clipboard.writeText($("command").textContent);
    say("Copied.");
  };

  link.on("checked", ({ grid }) => {
    for (const button of buttons) button.hidden = !grid.length && button.dataset.flat === "true";
  });
  link.on("command", ({ text, needs_recipe }) => {
    $("command").textContent = text;
    $("command-hint").hidden = !needs_recipe;
  });
  link.on("progress", ({ text, share }) => {
    if ($("exporting").hidden) return;
    say(`${text}…`);
    share ? ($("progress").value = share) : $("progress").removeAttribute("value");
  });
  link.on("exported", ({ ticket, name, lines }) => {
    if ($("exporting").hidden) return; // Another tab's, or one that was canceled.
    setWorking(false);
    const download = make("a", { href: `/download/${ticket}`, download: name }, name);
    say(download, ...lines.map((line) => make("p", { className: "hint" }, line)));
    download.click();
  });
  link.on("error", ({ of, text }) => {
    if (of !== "export") return;
    setWorking(false);
    say(make("p", { className: "error" }, text));
  });
}
