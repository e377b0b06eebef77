/* Under a slider, a plot marked `steady` keeps its axes while the curves still suit them. The curves are then seen
 * to grow and shift, where otherwise only the labels would change; and plotly moves them in half the time. */
((np) => {
  const LEAST_FILL = 0.45; // of an axis, that its curves must span
  const HEADROOM = 1.3; // new axes are this much longer than their curves, so that they last for some moves
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  const drawn = new WeakMap(); // plot -> {look, ends, axes}

  const numbers = (packed) =>
    packed.bdata ? new { f4: Float32Array, f8: Float64Array }[packed.dtype](np.bytes(packed.bdata).buffer) : packed;

  /* Each y axis's name in the layout, with the least and greatest value on it. */
  function extents(traces) {
    const found = {};
    for (const trace of traces.filter(({ visible }) => visible !== false)) {
      const extent = (found[trace.yaxis.replace("y", "yaxis")] ??= [Infinity, -Infinity]);
      for (const y of numbers(trace.y)) {
        if (y !== null && y < extent[0]) extent[0] = y;
        if (y !== null && y > extent[1]) extent[1] = y;
      }
    }
    return Object.entries(found).filter(([, [low, high]]) => low < high);
  }

  const suits = ([low, high], [bottom, top]) => bottom < low && high < top && high - low > LEAST_FILL * (top - bottom);
  const roomy = ([low, high]) => [-1, 1].map((side) => (low + high + side * HEADROOM * (high - low)) / 2);

  /* All of a figure but its points, and where its upright lines stand. */
  const lookOf = (traces, { shapes = [], ...layout }) => [
    layout,
    shapes.map(({ x0, x1, ...rest }) => rest),
    traces.map(({ x, y, ...rest }) => [rest, x.length === 0]),
  ];

  // Naming each end, and not the list of shapes, spares a redraw of the whole plot.
  const endsOf = ({ shapes = [] }) =>
    Object.fromEntries(shapes.flatMap((shape, k) => ["x0", "x1"].map((end) => [`shapes[${k}].${end}`, shape[end]])));

  /* Takes what `Plotly.react` does. */
  np.drawSteadily = async (plot, traces, layout, config) => {
    const axes = np.slidLast() && traces.every(({ type }) => type === "scatter") ? extents(traces) : [];
    const before = drawn.get(plot);
    const now = { look: JSON.stringify(lookOf(traces, layout)), ends: endsOf(layout), axes };
    drawn.set(plot, now);
    const holds =
      axes.length > 0 &&
      axes.length === before?.axes.length &&
      now.look === before.look &&
      np.same(plot.layout.xaxis.range, layout.xaxis.range) && // unless it was zoomed
      axes.every(([name, extent]) => !plot.layout[name].autorange && suits(extent, plot.layout[name].range));
    if (!holds) {
      const ranged = axes.map(([name, extent]) => [name, { ...layout[name], range: roomy(extent) }]);
      return Plotly.react(plot, traces, { ...layout, ...Object.fromEntries(ranged) }, config);
    }
    if (!np.same(now.ends, before.ends)) await Plotly.relayout(plot, now.ends);
    await Plotly.animate(plot, { data: traces.map(({ x, y }) => ({ x, y })) }, AT_ONCE);
  };

  // A curve that comes back from the legend may not fit the axes that were held without it.
  np.on("toggled", (plot) => {
    const freed = (drawn.get(plot)?.axes ?? []).map(([name]) => [`${name}.autorange`, true]);
    if (freed.length) Plotly.relayout(plot, Object.fromEntries(freed));
  });
})(window.netphase);
