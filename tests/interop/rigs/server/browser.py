"""Chromium, for the tests of the web page. Call isolate() first.

AXE is axe-core's axe.min.js. If SCREENSHOTS names a folder, every screen is saved there at both sizes.
Needs Playwright for Python, and: chromium poppler-utils netpbm
"""
import os
import shutil
from pathlib import Path

from office import run
from playwright.sync_api import expect, sync_playwright

SIZES = {"phone": {"width": 360, "height": 740}, "desktop": {"width": 1280, "height": 800}}
QUIET = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync".split()
expect.set_options(timeout=120_000)


class Browser:
    """One tab. Whatever goes wrong in it, or leaves for another server, is noted in `faults`."""

    def __init__(self, url):
        chromium = sync_playwright().start().chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        self.context = chromium.new_context(viewport=SIZES["desktop"], locale="en-GB")
        self.context.set_default_timeout(120_000)
        self.url, self.faults, self.page = url, [], self.context.new_page()
        self.page.on("pageerror", self.faults.append)
        self.page.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        self.page.on("request", lambda request: request.url.startswith((url, "data:")) or self.faults.append(request.url))
        is_refusal = lambda message: message.text.startswith("Failed to load resource")
        self.page.on("console", lambda message: message.type == "error" and not is_refusal(message) and self.faults.append(message.text))

    def press(self, name, role="button", within=None):
        (within or self.page).get_by_role(role, name=name, exact=True).first.click()

    def go(self, name):
        self.page.get_by_role("navigation").get_by_role("link", name=name).click()

    def type(self, label, text):
        self.page.get_by_label(label).last.fill(text)

    def sees(self, text):
        expect(self.page.locator("#app, dialog").get_by_text(text).first).to_be_visible()

    def arrives(self, title):
        expect(self.page.get_by_role("heading", level=1)).to_have_text(title)

    def download(self, name, file):
        with self.page.expect_download() as download:
            self.press(name, "link")
        download.value.save_as(file)
        return file

    def pages_shown(self):
        """The pictures on the screen as PBM files, from the pixels that the browser holds."""
        copy = """async (image) => {
            image.loading = "eager";
            await image.decode();
            const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight);
            canvas.getContext("2d").drawImage(image, 0, 0);
            const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            const digits = new Uint8Array(data.length / 4).map((_, place) => (data[place * 4] ? 48 : 49));
            return `P1 ${canvas.width} ${canvas.height} ${new TextDecoder().decode(digits)}`;
        }"""
        return [run("pamtopnm", input=image.evaluate(copy).encode()) for image in self.page.locator(".paper img").all()]

    def check(self, name):
        """No finding of axe-core and nothing wider than the window, on a phone in the dark and on a desktop."""
        self.page.evaluate("window.axe") or self.page.evaluate(Path(os.environ["AXE"]).read_text())
        for (size, viewport), colours in zip(SIZES.items(), ("dark", "light")):
            self.page.set_viewport_size(viewport)
            self.page.emulate_media(color_scheme=colours)
            found = self.page.evaluate("axe.run({ preload: false, resultTypes: ['violations'] }).then((all) => all.violations)")
            assert not found, (name, size, [(rule["id"], [node["html"] for node in rule["nodes"]]) for rule in found])
            assert self.page.evaluate("document.documentElement.scrollWidth") <= viewport["width"], (name, size)
            if folder := os.environ.get("SCREENSHOTS"):
                self.page.wait_for_timeout(700)
                self.page.screenshot(path=f"{folder}/{name}-{size}.png")
        assert not self.faults, (name, self.faults)


def pages_of(pdf):
    """The pictures in a PDF as PBM files, by poppler's reading."""
    run("pdfimages", pdf, pdf)
    return [file.read_bytes() for file in sorted(Path().glob(f"{pdf}-*.pbm"))]
