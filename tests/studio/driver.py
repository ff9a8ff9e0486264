"""The real command in a process of its own, and a page of it in a browser."""

import base64
import os
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psutil

_FETCH = "async link => (await (await fetch(link.href)).bytes()).toBase64()"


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
    counts the artist's clicks, entries and strokes."""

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

    def click(self, name):
        self.actions += 1
        self.page.get_by_role("button", name=name, exact=True).click()
        return self.settle()

    def fill(self, label, text):
        """A control of the panel, by its label."""
        self.actions += 1
        field = self.page.get_by_label(label, exact=True).locator("visible=true")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(text)
        else:
            field.fill(text)
            field.press("Enter")
        return self.settle()

    def preset(self, name):
        self.page.click("#show-presets")
        self.page.locator("#presets").get_by_role("button", name=name, exact=True).click()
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
