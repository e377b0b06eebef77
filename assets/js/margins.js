/* Room for a plot's labels. plotly's automargin would double the time of every redraw, so the page starts from
 * room for the usual labels, and widens it if some stick out. It never narrows, so axes stay still under a slider. */
((np) => {
  const USUAL = { l: 5.6, r: 1.2, b: 3.9 }; // in units of the font's size
  const LABELS = ".cartesianlayer text, .infolayer > :is([class^=g-x], [class^=g-y]) text";
  let widened = new Map(); // plot -> its margins

  const axesOf = (layout) => Object.keys(layout).filter((name) => /^[xy]axis/.test(name));
  const withAxes = (layout, options) => ({
    ...layout,
    ...Object.fromEntries(axesOf(layout).map((name) => [name, { ...layout[name], ...options }])),
  });

  function marginOf(plot, fontSize, top) {
    const sides = Object.entries(widened.get(plot) ?? USUAL);
    return { t: top, ...Object.fromEntries(sides.map(([side, room]) => [side, Math.round(room * fontSize)])) };
  }

  const topOf = ({ margin }) => (margin?.t > 12 ? margin.t : 8); // a figure asks for more when it has a caption there

  np.withMargins = (plot, layout) => ({
    ...withAxes(layout, { automargin: false, ticklabeloverflow: "allow" }),
    margin: marginOf(plot, layout.font.size, topOf(layout)),
  });

  /* A saved picture has another size, and so other labels. */
  np.withAutomargin = (layout) => withAxes(layout, { automargin: true });

  function fit(plot) {
    const frame = plot.getBoundingClientRect();
    // While a window is being resized, the drawing is not yet the size of its frame.
    if (plot.clientWidth !== plot.layout.width || plot.clientHeight !== plot.layout.height) return;
    const boxes = np.all(LABELS, plot).map((label) => label.getBoundingClientRect());
    const furthest = (beyond) => Math.max(0, ...boxes.filter(({ width }) => width).map(beyond));
    const missing = {
      l: furthest(({ left }) => frame.left - left),
      r: furthest(({ right }) => right - frame.right),
      b: furthest(({ bottom }) => bottom - frame.bottom),
    };
    const { margin, font } = plot.layout;
    // An axis title that is longer than its axis sticks out whatever the margin, which must not grow without end.
    const most = { l: 0.4 * frame.width, r: 3 * font.size, b: 0.4 * frame.height };
    const short = Object.keys(missing).filter((side) => missing[side] > 1 && margin[side] + 1 < most[side]);
    if (!short.length) return;
    const room = { ...(widened.get(plot) ?? USUAL) };
    for (const side of short) room[side] = Math.min(margin[side] + missing[side] + 4, most[side]) / font.size;
    widened.set(plot, room);
    Plotly.relayout(plot, { margin: marginOf(plot, font.size, margin.t) });
  }

  // Just before the frame, when the browser has to lay the page out anyway.
  np.on("drawn", (plot) => plot && requestAnimationFrame(() => fit(plot)));
  np.on("load", () => (widened = new Map()));
})(window.netphase);
