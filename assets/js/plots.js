/* Draws figures with plotly.js, and lets people take them away. */
((np) => {
  const CONFIG = {
    displayModeBar: false,
    showSendToCloud: false,
    displaylogo: false,
    showTips: false,
    typesetMath: false,
  };

  // The page's head asks for it, so that it is compiled while Dash is still on its way.
  const loaded = new Promise((load) => {
    const script = document.getElementById("plotly");
    const error = () => np.say("The plotting library did not load. Reload the page; the study is kept.", "error");
    if (window.Plotly) load();
    script.addEventListener("load", () => window.Plotly && load());
    // The server cuts the library down, which a newer plotly might not survive.
    const whole = `${np.prefix}_dash-component-suites/plotly/package_data/plotly.min.js`;
    const retry = () => document.head.append(np.element("script", { src: whole, load, error }));
    window.addEventListener("load", () => window.Plotly || retry());
  });

  const sizeOf = (plot) => ({ width: plot.clientWidth, height: plot.clientHeight });

  const resized = new ResizeObserver(async (entries) => {
    for (const { target: plot } of entries) {
      const { width, height } = sizeOf(plot);
      if (!width || !height || (plot.layout.width === width && plot.layout.height === height)) continue;
      await Plotly.relayout(plot, { width, height });
    }
  });

  np.draw = async (id, figure) => {
    await loaded;
    const plot = document.getElementById(id);
    const first = !plot.layout;
    const font = { ...figure.layout.font, family: getComputedStyle(plot).fontFamily };
    // Moving dots take the place of the ones that mark theta = 0.
    const data = figure.data.map((trace) => (trace.meta?.role === "origin" ? { ...trace, opacity: 0 } : trace));
    for (const [name, axis] of Object.entries(figure.layout)) {
      if (/^[xy]axis/.test(name) && axis.title) axis.title.font = { size: font.size * 1.05 };
    }
    plot.hasLegend = figure.layout.showlegend;
    np.showLegend(plot, data, figure.layout);
    const size = plot.clientWidth ? sizeOf(plot) : { width: plot.layout?.width, height: plot.layout?.height };
    const layout = { ...figure.layout, ...size, font, showlegend: false, autosize: false };
    await ("steady" in plot.dataset ? np.drawSteadily : Plotly.react)(plot, data, np.withMargins(plot, layout), CONFIG);
    if (!first) return;
    resized.observe(plot);
    for (const event of ["plotly_afterplot", "plotly_transitioning"]) plot.on(event, () => np.emit("drawn", plot));
    plot.on("plotly_click", ({ points }) => clicked(plot, points[0]));
    np.emit("drawn", plot);
  };

  /* A plot's `click` lists paths to set; null stands for the clicked point's customdata. */
  function clicked(plot, point) {
    const picked = [point.customdata].flat()[0];
    if (!plot.dataset.click || picked === undefined) return;
    for (const [path, value] of Object.entries(JSON.parse(plot.dataset.click))) np.set(path, value ?? picked);
  }

  async function savePicture(plot, format) {
    const paper = getComputedStyle(plot.closest(".card")).backgroundColor;
    const data = plot.data.map((trace) => (trace.meta?.role === "origin" ? { ...trace, opacity: 1 } : trace));
    const figure = {
      data,
      layout: { ...np.withAutomargin(plot.layout), paper_bgcolor: paper, showlegend: plot.hasLegend },
      config: CONFIG,
    };
    const address = await Plotly.toImage(figure, { format, width: 900, height: 540, scale: format === "png" ? 3 : 1 });
    const content = address.slice(address.indexOf(",") + 1);
    np.save(
      `${plot.id.replace(/-plot$/, "")}.${format}`,
      new Blob([format === "png" ? np.bytes(content) : decodeURIComponent(content)]),
    );
  }

  function saveData(plot, format) {
    const { panel } = plot.closest("[data-panel]").dataset;
    // What is saved is what was drawn, even if the controls have moved since.
    np.act(panel, undefined, { given: { ...asked.get(panel), export: { plot: plot.id, format } } });
  }

  const asked = new Map();
  np.on("answer", ({ name, body, reply }) => reply.figures && asked.set(name, body));

  np.listen("click", "[data-menu]", (button) => {
    const plot = document.getElementById(button.dataset.menu);
    if (np.get("temp.menu") === plot.id || !plot.layout) return np.set("temp.menu", null);
    const item = (save) => (format) =>
      np.element("button", { type: "button", click: () => save(plot, format) }, format.toUpperCase());
    const row = (title, formats, save) =>
      np.element("div", { role: "group", "aria-label": title }, np.element("span", {}, title), formats.map(item(save)));
    document.querySelector(".menu")?.remove();
    button.after(
      np.element(
        "div",
        { class: "menu" },
        row("Picture", ["svg", "png"], savePicture),
        row("Data", ["csv", "npz", "mat"], saveData),
      ),
    );
    np.set("temp.menu", plot.id);
  });

  document.addEventListener("click", (event) => {
    if (np.get("temp.menu") && !event.target.closest("[data-menu]")) np.set("temp.menu", null);
  });
  np.on("change", () => np.get("temp.menu") || document.querySelector(".menu")?.remove());
})(window.netphase);
