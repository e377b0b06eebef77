"""Drives the page as a person would, and reads the numbers that it plots."""

import numpy as np
from playwright.sync_api import expect

PATIENCE = 180_000  # ms; the first computation on a machine compiles
expect.set_options(timeout=30_000)

TRACES = """id => document.getElementById(id)._fullData.map(t => ({
    ...t.meta, type: t.type, x: Array.from(t.x ?? []), y: Array.from(t.y ?? []), rows: t.z?.length}))"""
SETTLED = """() => window.netphase?.state.study && document.querySelector('#cycle-panel[data-state]')
    && ![...document.querySelectorAll('[aria-busy=true]')].some(node => !node.closest('[hidden]'))"""


class Tab:
    def __init__(self, browser, address, **options):
        options = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce", **options}
        self.context = browser.new_context(**options)
        self.page = self.context.new_page()
        self.complaints, self.requests, self.pending = [], [], set()
        self.page.on("console", lambda said: said.type in ("error", "warning") and self.complaints.append(said.text))
        self.page.on("pageerror", lambda error: self.complaints.append(error.stack or str(error)))
        self.page.on("request", self._began)
        self.page.on("requestfinished", lambda request: self.pending.discard(request))
        self.page.on("requestfailed", lambda request: self.pending.discard(request))
        self.page.goto(address)

    def _began(self, request):
        self.requests.append(request.url)
        if "/_netphase/" in request.url:
            self.pending.add(request)

    def settle(self):
        """Until no request is out and no visible panel is busy, twice in a row."""
        calm = 0
        while calm < 2:
            seen = len(self.requests)
            self.page.wait_for_function(SETTLED, timeout=PATIENCE, polling=30)
            self.page.wait_for_timeout(40)
            calm = calm + 1 if not self.pending and len(self.requests) == seen else 0
        return self

    def reload(self):
        self.page.reload()
        self.pending.clear()
        return self.settle()

    def press(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name, exact=True).first.click()
        return self.settle()

    def type(self, control, text):
        self.page.fill(f"#{control}", text)
        self.page.locator(f"#{control}").blur()
        return self.settle()

    def pick(self, control, label):
        self.page.select_option(f"#{control}", label=label)
        return self.settle()

    def state(self, path):
        return self.page.evaluate("path => netphase.get(path)", path)

    def text(self, selector):
        return self.page.inner_text(selector)

    def period(self):
        return float(self.page.text_content("#period"))

    def traces(self, plot, **meta):
        everything = self.page.evaluate(TRACES, f"{plot}-plot")
        return [trace for trace in everything if all(trace.get(key) == value for key, value in meta.items())]

    def curve(self, plot, **meta):
        (trace,) = self.traces(plot, **meta)
        return np.array(trace["x"], dtype=float), np.array(trace["y"], dtype=float)

    def link(self):
        self.press("Share")
        link = self.page.input_value("#share-link")
        self.page.keyboard.press("Escape")
        return link

    def download(self, name, within="body"):
        with self.page.expect_download(timeout=PATIENCE) as saved:
            self.page.locator(within).get_by_role("button", name=name).first.click()
        return saved.value.path().read_bytes()

    def upload(self, name, content):
        self.page.set_input_files("#file", {"name": name, "mimeType": "application/octet-stream", "buffer": content})
        expect(self.page.locator("#upload-sheet")).to_be_visible()
        return self.settle()

    def paste(self, text):
        script = """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData('text/plain', text);
            document.activeElement.dispatchEvent(new ClipboardEvent('paste', {clipboardData, bubbles: true}));
        }"""
        self.page.evaluate(script, text)
        return self.settle()
