"""Ways to work the studio: on its state alone; or the real command, by its socket or its page."""

import base64
import hashlib
import http.client
import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import quote, urlsplit

import psutil
from websockets.sync.client import connect

from artkit.studio.messages import head_of
from artkit.studio.tags import tag_for
from artkit.studio.work import exports
from artkit.studio.work.edits import edited
from artkit.studio.work.file_store import FileStore
from artkit.studio.work.opening import first_entry
from artkit.studio.work.worker import Worker

_FETCH = "async link => (await (await fetch(link.href)).bytes()).toBase64()"


class Desk:
    """What a worker does, with no server. Its entry passes through JSON, as in the history."""

    def __init__(self, origin):
        Path("files").mkdir(exist_ok=True)
        self.store, self.sent, self.view = FileStore(Path("files")), [], {}
        self.worker = Worker(self.store, lambda head, *body: self.sent.append(head))
        self.entry = json.loads(json.dumps(first_entry(origin, self.store)))
        self.thing = self.entry["thing"]

    @property
    def state(self):
        return edited(self.entry, [], self.store, self.thing).state

    @property
    def recipe(self):
        return self.state.recipe

    def do(self, change):
        found = edited(self.entry, [change], self.store, self.thing)
        self.entry = json.loads(json.dumps(found.state.entry(self.store)))
        self.thing = found.state.thing
        return found

    def set(self, key, value):
        """Text is typed."""
        found = self.do({"key": key, "text" if isinstance(value, str) else "value": value})
        assert not found.refusals
        return found

    def opened(self, path):
        data = Path(path).read_bytes()
        Path("files", (digest := hashlib.sha256(data).hexdigest())[:20]).write_bytes(data)
        return self.set("@open", {"tag": tag_for(digest, Path(path).name)}).state

    def run(self, work, **more):
        """The last message of a job."""
        job = {"job": self.thing, "entry": self.entry, "changes": [], "id": 0, "refusals": {}}
        work(self.worker, job | {"view": self.view | {"thing": self.thing}} | more)
        return self.sent[-1]

    def export(self, ending):
        return Path("out", self.run(exports.export, format=ending, folder="out")["name"])


class Line:
    """A page's socket, with no page. `shown` is the finished thing, or its error."""

    def __init__(self, server):
        self._server, self.view, self._asked, self.shown = server, {}, 0, {}
        address = f"ws://127.0.0.1:{server.port}/socket?token={server.token}"
        self._socket = (stack := ExitStack()).enter_context(
            connect(address, max_size=None, proxy=None)
        )
        self.close = stack.close

    def _heads(self, request):
        self._socket.send(json.dumps(request | {"view": self.view}))
        while True:
            yield head_of(self._socket.recv(90))

    def _http(self, method, path, body=None):
        connection = http.client.HTTPConnection("127.0.0.1", self._server.port, timeout=60)
        connection.request(method, f"{path}token={self._server.token}", body)
        return connection.getresponse().read()

    def ask(self, **request):
        """What the recipe then is."""
        self._asked += 1
        if request.get("do") in ("undo", "redo") or request.get("key") == "@open":
            self.view = {}
        for head in self._heads({"do": "look", "id": self._asked} | request):
            if head.get("id") == self._asked and head["is"] == "checked":
                checked, self.view = head, head["view"]
            elif head.get("id") == self._asked and (head.get("finished") or head["is"] == "error"):
                assert "artkit failed" not in head.get("text", "")
                self.shown = head
                return checked
        return None

    def open(self, path):
        tag = json.loads(self._http("POST", f"/upload?name={quote(path.name)}&", path.read_bytes()))
        return self.ask(do="change", key="@open", value=tag)

    def export(self, ending):
        heads = self._heads({"do": "export", "format": ending})
        head = next(n for n in heads if n["is"] == "exported" or n["is"] == "error")
        assert head["is"] == "exported", head
        (path := Path(head["name"])).write_bytes(self._http("GET", f"/download/{head['ticket']}?"))
        return path


class Server:
    def __init__(self, folder, *words):
        self.folder = Path(folder).resolve()
        command = [sys.executable, "-m", "artkit", "studio", "--no-browser", "--port", "0"]
        self.process = subprocess.Popen(
            [*command, *map(str, words)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"ARTKIT_STUDIO_DIR": str(self.folder)},
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        self.port, self.token = urlsplit(self.address).port, self.address.partition("token=")[2]

    def workers(self):
        return psutil.Process(self.process.pid).children()

    def stop(self):
        """With Ctrl-C. Returns the exit code, and what was written to standard error."""
        self.process.send_signal(signal.SIGINT)
        errors = self.process.communicate(timeout=30)[1]
        return self.process.returncode, errors


class Studio:
    """`faults` gathers the page's errors, and whatever it asks of any other address. `actions`
    counts the artist's clicks, entries and strokes. Without `wait`, the next action comes while the
    last one is still being made."""

    def __init__(self, browser, server, **options):
        options = {"viewport": {"width": 1366, "height": 768}} | options
        self.context, self.faults = browser.new_context(**options), []
        self.actions = 0
        self.page = page = self.context.new_page()
        page.set_default_timeout(90_000)
        own = (f"http://127.0.0.1:{server.port}/", "blob:")
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda m: "Content Security" in m.text and self.faults.append(m.text))
        page.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith(own) or self.faults.append(r.url))
        page.goto(server.address)
        self.settle()

    def settle(self):
        """Wait for the finished picture or solid, and give a digest of its cells."""
        self.page.wait_for_selector('body[data-busy="false"]')
        return self.stage.get_attribute("data-cells")

    @property
    def stage(self):
        return self.page.locator("#tile:visible, #solid:visible")

    def click(self, name, wait=True):
        self.actions += 1
        text = json.dumps(name)  # To search by role takes half a second, among so many keys.
        self.page.locator(
            f"button:text-is({text}):visible, button[aria-label={text}]:visible"
        ).click()
        return wait and self.settle()

    def fill(self, label, text, wait=True):
        """A control of the panel, by its label."""
        self.actions += 1
        field = self.page.get_by_label(label, exact=True).locator("visible=true")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(text)
        else:
            field.fill(text)
            field.press("Enter")
        return wait and self.settle()

    def preset(self, name):
        self.page.click("#show-presets")
        self.page.fill("#find", name)
        self.page.click(f'#cards [name="{name}"]')
        return self.settle()

    def set(self, key, text):
        """In the list of all keys."""
        self.page.evaluate("document.getElementById('every').open = true")
        field = self.page.locator(f'#every [name="{key}"]')
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(text)
        else:
            field.fill(text)
            field.press("Enter")
        return self.settle()

    def stroke(self, tool, *points):
        """Through fractions of the stage."""
        self.click(tool)
        self.actions += 1
        box, mouse = self.stage.bounding_box(), self.page.mouse
        first, *rest = (
            (box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in points
        )
        mouse.move(*first)
        mouse.down()
        for point in rest:
            mouse.move(*point, steps=6)
        mouse.up()
        self.page.evaluate("() => new Promise(requestAnimationFrame)")
        return self.settle()

    def open(self, path):
        """Its name must differ from that of the recipe before."""
        before, self.actions = self.page.text_content("#name"), self.actions + 2
        with self.page.expect_file_chooser() as chooser:
            self.page.click("#open")
        chooser.value.set_files(path)
        self.page.locator("#name", has_not_text=before).or_(
            self.page.locator("#notices .error")
        ).first.wait_for()
        return self.settle()

    def export(self, ending):
        self.actions += 2
        self.page.click("#show-export")
        with self.page.expect_download() as download:
            self.page.click(f'#formats [name="{ending}"]')
        name, link = download.value.suggested_filename, self.page.locator("#outcome a")
        if self.context.browser.browser_type.name == "firefox":  # Its driver loses the file.
            Path(name).write_bytes(base64.b64decode(link.evaluate(_FETCH)))
        else:
            download.value.save_as(name)
        self.command = self.page.text_content("#command")
        self.page.keyboard.press("Escape")
        return name
