/* A plot's legend, set in its card's heading, where it takes no room from the plot and works from the keyboard.
 * Saved pictures carry plotly's own. */
((np) => {
  const groupOf = (trace) => trace.legendgroup ?? trace.name;

  // Names come escaped for plotly. A parsed document is inert, and only its text is used.
  const plain = (name) =>
    /[<&]/.test(name) ? new DOMParser().parseFromString(name, "text/html").body.textContent : name;

  function entryOf(trace) {
    const { line = {}, marker = {} } = trace;
    if (trace.mode !== "markers") {
      const shape = { solid: "", dot: "dotted" }[line.dash ?? "solid"] ?? "dashed";
      return { group: groupOf(trace), name: trace.name, shape, colour: line.color };
    }
    const fill = [marker.color].flat().at(-1);
    return {
      group: groupOf(trace),
      name: trace.name,
      shape: "point",
      fill,
      colour: trace.meta?.role === "key" ? marker.line?.color : fill,
    };
  }

  function button(plot, { group, name, shape, colour, fill }) {
    const sample = np.element("i", { class: shape });
    Object.assign(sample.style, { color: colour ?? "", background: fill ?? "" });
    const click = ({ currentTarget }) => {
      const visible = plot.muted.delete(group);
      if (!visible) plot.muted.add(group);
      currentTarget.setAttribute("aria-pressed", visible);
      Plotly.restyle(
        plot,
        { visible },
        plot.data.flatMap((trace, k) => (groupOf(trace) === group ? [k] : [])),
      );
      np.emit("toggled", plot);
    };
    return np.element(
      "button",
      { type: "button", "aria-pressed": !plot.muted.has(group), click },
      sample,
      plain(String(name)),
    );
  }

  np.showLegend = (plot, data, layout) => {
    const listed = layout.showlegend
      ? data.filter((trace) => trace.name && trace.showlegend !== false && trace.type === "scatter")
      : [];
    const entries = listed.map(entryOf);
    if (!np.same(entries, plot.entries)) {
      [plot.entries, plot.muted] = [entries, new Set()];
      const legend = plot.closest(".card").querySelector(".legend");
      legend.classList.toggle("long", entries.length > 7);
      legend.replaceChildren(...entries.map((entry) => button(plot, entry)));
    }
    for (const trace of data) if (plot.muted.has(groupOf(trace))) trace.visible = false;
  };
})(window.netphase);
