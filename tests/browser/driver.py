"""Drives the page as a person would, and reads the numbers that it plots."""

import re

import numpy as np
from playwright.sync_api import expect

PATIENCE = 180_000  # ms; the first computation on a machine compiles
expect.set_options(timeout=30_000)

CALLBACKS = "_dash-update-component"
TRACES = """plot => plot._fullData.map(t => ({
    ...t.meta, type: t.type, x: Array.from(t.x ?? []), y: Array.from(t.y ?? []), rows: t.z?.length}))"""
SETTLED = """() => {
    const found = selector => document.querySelector(selector);
    const panels = ['working', 'growing'].map(state => `.panel[data-state=${state}]`);
    if (found('#cycle-panel[data-state=done]')) panels.push('.panel[data-state=blocked]');
    const plots = [...document.querySelectorAll('.plot')].filter(plot => plot.checkVisibility());
    return found('.step') && !found(`${panels}, #cycle-panel[data-state=new], ._dash-loading-callback`)
        && plots.every(plot => plot.querySelector('.main-svg'))
        && dash_component_api.getLayout('entered').props.data.length === 0;
}"""


class Tab:
    def __init__(self, browser, address, **options):
        options = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce", **options}
        self.context = browser.new_context(**options)
        self.page = self.context.new_page()
        self.page.on("console", lambda said: said.type in ("error", "warning") and self.complaints.append(said.text))
        self.page.on("pageerror", lambda error: self.complaints.append(error.stack or str(error)))
        self.page.on("request", self._began)
        self.page.on("requestfinished", lambda request: self.pending.discard(request))
        self.page.on("requestfailed", lambda request: self.pending.discard(request))
        self.visit(address)

    def visit(self, address):
        self.complaints, self.requests, self.pending, self._asked = [], [], set(), set()
        self.page.goto(address)
        return self

    def leave(self, elsewhere):
        """Forgets the visit. `elsewhere` is another page of the same server, whose storage it shares."""
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.goto(elsewhere)
        self.page.evaluate("() => { sessionStorage.clear(); localStorage.clear(); }")
        self.page.mouse.move(0, 0)
        return self

    def _began(self, request):
        self.requests.append(request.url)
        if CALLBACKS in request.url:
            self.pending.add(request)
            self._asked |= set(re.findall(r"([\w-]+)-answer\.data", request.post_data_json["output"]))

    def panels_asked(self):
        """Since this was last called."""
        asked, self._asked = self._asked, set()
        return asked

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

    def field(self, name):
        return self.page.locator(f"[data-field='{name}']")

    def box(self, name):
        return self.field(name).locator(".dash-input-element, textarea")

    def type(self, name, text):
        self.box(name).fill(text)
        self.box(name).blur()
        return self.settle()

    def choose(self, name, label):
        """One of a field's buttons."""
        return self.press(label, f"[data-field='{name}']")

    def options(self, name):
        self.page.locator(f"[data-field='{name}'] .dash-dropdown, button#{name}").click()
        return self.page.locator(".dash-dropdown-content").get_by_role("option")

    def pick(self, name, label):
        self.options(name).get_by_text(label, exact=True).click()
        return self.settle()

    def state(self, path):
        """A store's id, and keys within it."""
        store, *keys = path.split(".")
        script = "([store, keys]) => keys.reduce((v, key) => v?.[key], dash_component_api.getLayout(store).props.data)"
        return self.page.evaluate(script, [store, keys])

    def text(self, selector):
        return self.page.inner_text(selector)

    def period(self):
        return float(self.page.text_content("#period"))

    def plot(self, name):
        return self.page.locator(f"#{name}-plot .js-plotly-plot")

    def traces(self, plot, **meta):
        everything = self.plot(plot).evaluate(TRACES)
        return [trace for trace in everything if all(trace.get(key) == value for key, value in meta.items())]

    def curve(self, plot, **meta):
        (trace,) = self.traces(plot, **meta)
        return np.array(trace["x"], dtype=float), np.array(trace["y"], dtype=float)

    def link(self):
        self.press("Share")
        link = self.page.input_value("#share-link")
        self.page.keyboard.press("Escape")
        self.settle()
        return link

    def download(self, name, within="body"):
        with self.page.expect_download(timeout=PATIENCE) as saved:
            self.page.locator(within).get_by_role("button", name=name).first.click()
        return saved.value.path().read_bytes()

    def saved(self, plot, kind):
        self.page.locator(f".card:has(#{plot}-plot) .save").click()
        return self.download(kind, "#menu")

    def upload(self, name, content):
        self.page.set_input_files(
            "#file input", {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        )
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
