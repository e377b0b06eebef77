/* Files chosen or dropped anywhere on the page, and a plot's menu of downloads. */
(() => {
  // The page's one dcc.Upload covers it while a file is dragged over it.
  const cover = (on) => document.body.classList.toggle("dragging", on);
  document.addEventListener("dragenter", ({ dataTransfer }) => cover(dataTransfer.types.includes("Files")));
  for (const type of ["dragleave", "drop"]) netphase.listen(type, "#file", () => cover(false));
  document.addEventListener("pointermove", () => cover(false));
  netphase.listen("click", "#choose-file", () => document.querySelector("#file input").click());

  function savePicture(name, format) {
    const plot = document.querySelector(`#${CSS.escape(name)}-plot .js-plotly-plot`);
    const layout = { ...plot.layout, paper_bgcolor: getComputedStyle(plot.closest(".card")).backgroundColor };
    const size = { width: 900, height: 540, scale: format === "png" ? 3 : 1 };
    Plotly.downloadImage({ data: plot.data.map((trace) => (trace.meta?.role === "origin" ? { ...trace, opacity: 1 } : trace)), layout }, { format, filename: name, ...size });
  }

  dash_clientside.files = {
    chosen(contents, names, largest) {
      const { no_update, Patch } = dash_clientside;
      if (!contents) netphase.nothing();
      if (0.75 * contents.reduce((sum, { length }) => sum + length, 0) > largest) {
        netphase.say(`${names[0]} is over ${largest / 1e6} MB, more than the page takes. Use the command line for it.`, true);
        return [no_update, no_update, no_update, null];
      }
      const files = contents.map((content, k) => ({ name: names[k], content }));
      return [files, new Patch().assign(["reading"], {}).build(), "upload", null];
    },
    menu(_saves, _pictures, open) {
      const [button] = netphase.clicked();
      if (button?.format) savePicture(open, button.format);
      if (!button?.plot) netphase.nothing();
      const { bottom, right } = document.getElementById(JSON.stringify(button)).getBoundingClientRect();
      const again = open === button.plot && !document.getElementById("menu").hidden;
      setTimeout(() => document.querySelector("#menu button").focus(), 50);
      return [button.plot, again, { top: bottom + scrollY, right: document.documentElement.clientWidth - right }];
    },
  };

  document.addEventListener("click", ({ target }) => {
    if (!document.getElementById("menu")?.hidden && !target.closest(".save")) dash_clientside.set_props("menu", { hidden: true });
  });
})();
