"""How fast the page feels, in Chromium, against a warm server of its own: python benchmarks/page.py

Each time runs in the browser's clock, from the visit or the key press to the frame that shows the new plot.
The cycle is playing throughout. Every move is new to the server, so none is answered from its cache.
"""

import shutil
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from load import server
from playwright.sync_api import Browser, Page, sync_playwright
from unit import REFERENCE, measure_unit

PRESETS = {"ring": "Travelling pulse on a ring", "random": "Random network"}
WATCH = """
    window.drawn = {};
    for (const type of ["keydown", "pointerdown"])
        document.addEventListener(type, (event) => ([window.pressed, window.drawn] = [event.timeStamp, {}]), true);
    new MutationObserver(() => {
        for (const plot of document.getElementsByClassName("js-plotly-plot")) {
            if (!plot.on || plot.watched) continue;
            plot.watched = true;
            for (const event of ["plotly_afterplot", "plotly_transitioning"]) plot.on(event, () => seen(plot));
            seen(plot);
        }
    }).observe(document, { subtree: true, attributeFilter: ["class"] });
    function seen({ data, parentElement: { id } }) {
        if (data?.length) requestAnimationFrame(() => setTimeout(() => (window.drawn[id] ??= performance.now())));
    }
"""
LAST_DRAWN = "plots => plots.every(id => drawn[id]) && Math.max(...plots.map(id => drawn[id])) - (window.pressed ?? 0)"
IDLE = "() => !document.querySelector('._dash-loading-callback, .panel[data-state=working]')"
DESIGN = ("waveforms", "gamma")


def until_drawn(page: Page, *plots: str) -> float:
    waited = page.wait_for_function(LAST_DRAWN, arg=[f"{plot}-plot" for plot in plots], polling=100, timeout=120_000)
    page.wait_for_function(IDLE, polling=100)
    page.wait_for_timeout(300)
    return float(waited.json_value())


def visit(browser: Browser, address: str, pause: float = 1000) -> tuple[Page, float]:
    """A first visit, with nothing in the cache. For that it needs a new window, which is busy for a second."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.add_init_script(WATCH)
    page.wait_for_timeout(pause)
    page.goto(address)
    return page, until_drawn(page, "traces", "space-time", "portrait")


def visits(browser: Browser, address: str, pause: float) -> list[float]:
    times = []
    for _ in range(5):
        page, time = visit(browser, address, pause)
        page.close()
        times.append(time)
    return times


def open_step(page: Page, step: str, plots: tuple[str, ...]) -> None:
    page.get_by_role("button", name=step, exact=True).click()
    until_drawn(page, *plots)


def moves(page: Page, slider: str, plots: tuple[str, ...], keys: list[str]) -> list[float]:
    page.get_by_role("slider", name=slider).focus()
    times = []
    for key in keys:
        page.keyboard.press(key)
        times.append(until_drawn(page, *plots))
    return times


def leaps(page: Page) -> list[float]:
    """Clicks a tenth of the slider away from its thumb, each of which needs new axes."""
    times = []
    for side in (-1, -1, -1, 1.05, 1, 1) * 2:
        thumb = page.get_by_role("slider", name="Power").bounding_box()
        track = page.locator("[data-field=power] .dash-slider-root").bounding_box()
        page.mouse.click(thumb["x"] + thumb["width"] / 2 + side * track["width"] / 10, thumb["y"] + thumb["height"] / 2)
        times.append(until_drawn(page, *DESIGN))
    return times


def measure(browser: Browser, address: str, title: str) -> Iterator[tuple[str, list[float]]]:
    page, _ = visit(browser, address)
    page.click("#preset")
    page.get_by_role("option", name=title, exact=True).click()
    page.wait_for_function("title => document.title.startsWith(title)", arg=title)
    page.wait_for_timeout(2000)
    link = page.url
    open_step(page, "Design", DESIGN)
    yield "power slider", moves(page, "Power", DESIGN, ["ArrowLeft"] * 12)
    yield "power, in leaps", leaps(page)
    for slider in ("Target", "Penalty", "Detuning"):
        yield f"{slider.lower()} slider", moves(page, slider, DESIGN, ["ArrowRight"] * 9)
    open_step(page, "Sensitivity", ("psf",))
    # There and back: at a scale of 0.95 the random network has no rhythm left.
    yield "edit to PSF", moves(page, "Coupling scale", ("psf",), ["ArrowLeft"] * 3 + ["ArrowRight"] * 3)
    page.close()
    yield "first plots", visits(browser, link, 1000)
    yield "as the window opens", visits(browser, link, 0)


def main() -> None:
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    units, rows = [], []
    with tempfile.TemporaryDirectory() as folder, server(Path(folder)) as (_, port), sync_playwright() as playwright:
        for name, title in PRESETS.items():
            units.append(measure_unit())
            with playwright.chromium.launch(executable_path=chromium) as browser:
                rows += [(name, *row) for row in measure(browser, f"http://127.0.0.1:{port}/", title)]
    units.append(measure_unit())
    unit = statistics.median(units)
    print(f"The unit was {', '.join(f'{1e3 * each:.0f}' for each in units)} ms. Scaled is the median at 75 ms.")
    print(f"{'network':8} {'ms':20} {'median':>7} {'worst':>7} {'scaled':>7}")
    for name, what, times in rows:
        median = statistics.median(times)
        print(f"{name:8} {what:20} {median:7.0f} {max(times):7.0f} {median * REFERENCE / unit:7.0f}")


if __name__ == "__main__":
    main()
