/* Plays the cycle on the graph, and moves one phase cursor through every plot that has a phase axis. */
((np) => {
  const TURN = 2 * Math.PI;
  const SECONDS_A_TURN = 5;
  const SHADES = 32;
  let theta = 0;
  let frames = null; // {cycle, levels}: one byte for each frame and element
  let painted = [];
  let cursors = [];
  let held = false; // the pointer is scrubbing a plot
  let timer = null;
  let lastFrame = 0;

  const shades = Array.from(
    { length: SHADES },
    (_, k) => `color-mix(in oklab, var(--active) ${Math.round((100 * k) / (SHADES - 1))}%, var(--resting))`,
  );

  function paintGraph() {
    const bodies = np.bodies ?? [];
    const count =
      frames?.cycle.size === bodies.length && !np.get("facts.refused") ? frames.levels.length / bodies.length : 0;
    const position = (theta / TURN) * count;
    const [now, next] = [0, 1].map((ahead) => ((Math.floor(position) + ahead) % count) * bodies.length);
    bodies.forEach((body, k) => {
      const level = count
        ? frames.levels[now + k] + (position % 1) * (frames.levels[next + k] - frames.levels[now + k])
        : 0;
      const shade = Math.round((np.tints ? np.tints[k] : level / 255) * (SHADES - 1));
      if (painted[k] !== shade) body.style.fill = shades[(painted[k] = shade)];
    });
  }

  // plotly.js has no public way from data to pixels, so this reads its laid-out axes.
  function phaseAxes(plot) {
    const layout = plot._fullLayout;
    return (plot.layout.meta?.phase_axes ?? [])
      .map((name) => layout[name.replace(/^x(\d*)$/, "xaxis$1")])
      .filter((x) => x?._length)
      .map((x) => ({ x, y: layout[x.anchor.replace("y", "yaxis")] ?? layout.yaxis }));
  }

  function lineCursor({ x, y }) {
    const line = np.element("div", { class: "cursor" });
    Object.assign(line.style, { top: `${y._offset}px`, height: `${y._length}px` });
    const move = () => {
      const pixel = x.l2p(theta);
      line.style.transform = `translateX(${x._offset + pixel}px)`;
      line.style.visibility = pixel < 0 || pixel > x._length ? "hidden" : "";
    };
    return { node: line, move };
  }

  /* A portrait's curve carries the phase of each of its points as customdata. */
  function dotCursor(plot, trace) {
    const { xaxis: x, yaxis: y } = plot._fullLayout;
    const dot = np.element("div", { class: "cursor dot" });
    dot.style.background = trace.line.color;
    const move = () => {
      const k = Math.max(
        0,
        trace.customdata.findLastIndex((phase) => phase <= theta),
      );
      const next = Math.min(k + 1, trace.x.length - 1);
      const share = (theta - trace.customdata[k]) / (trace.customdata[next] - trace.customdata[k] || 1);
      const at = (axis, values) => axis._offset + axis.l2p(values[k] + share * (values[next] - values[k]));
      dot.style.transform = `translate(${at(x, trace.x)}px, ${at(y, trace.y)}px)`;
    };
    return { node: dot, move };
  }

  function placeCursors(plot) {
    for (const cursor of cursors) if (cursor.plot === plot) cursor.node.remove();
    const curves = "dots" in plot.dataset ? plot._fullData.filter((trace) => trace.customdata && trace.line) : [];
    const fresh = [...phaseAxes(plot).map(lineCursor), ...curves.map((trace) => dotCursor(plot, trace))];
    plot.append(...fresh.map(({ node }) => node));
    cursors = [...cursors.filter((cursor) => cursor.plot !== plot), ...fresh.map((cursor) => ({ ...cursor, plot }))];
  }

  function show() {
    paintGraph();
    for (const cursor of cursors) if (!cursor.plot.closest("[hidden]")) cursor.move();
    document.getElementById("phase").value = theta;
    document.getElementById("phase-text").textContent = `θ = ${(theta / Math.PI).toFixed(2)}π`;
  }

  const playing = () =>
    np.get("local.playing") && np.get("temp.panels.cycle") !== "failed" && frames && !document.hidden;

  function play(before = performance.now()) {
    if (timer || !playing()) return;
    // Thirty frames a second are smooth enough, and a large graph gets fewer.
    timer = setTimeout(
      () => {
        timer = null;
        const now = performance.now();
        if (!held) theta = (theta + (TURN * Math.min(now - before, 500)) / 1000 / SECONDS_A_TURN) % TURN;
        if (!np.sliding() || now - lastFrame > 150) {
          lastFrame = now;
          show();
        }
        play(now);
      },
      33 + frames.cycle.size / 20,
    );
  }

  np.on("start", () => {
    np.state.local.playing ??= !matchMedia("(prefers-reduced-motion: reduce)").matches;
    const input = ({ target }) => {
      theta = Number(target.value) % TURN;
      np.set("local.playing", false);
      show();
    };
    const attributes = {
      id: "phase",
      type: "range",
      min: 0,
      max: TURN - 1e-9,
      step: TURN / 200,
      "aria-label": "Phase θ",
      input,
    };
    document
      .getElementById("scrubber")
      .append(np.element("input", attributes), np.element("span", { id: "phase-text" }));
    document.addEventListener("visibilitychange", () => play());
  });

  np.on("drawn", (plot) => {
    if (plot) placeCursors(plot);
    else painted = [];
    show();
  });

  np.on("change", () => {
    const cycle = np.get("facts.cycle");
    if (cycle && cycle !== frames?.cycle) {
      frames = { cycle, levels: np.bytes(cycle.frames) };
      show();
    } else if (np.get("facts.refused")) paintGraph();
    play();
  });

  document.addEventListener("pointermove", (event) => {
    const plot = event.target.closest?.(".plot");
    held = false;
    if (!plot?._fullLayout || event.pointerType === "touch") return;
    const left = event.clientX - plot.getBoundingClientRect().left;
    const axis = phaseAxes(plot).find(({ x }) => left >= x._offset && left <= x._offset + x._length);
    if (!axis) return;
    held = true;
    theta = Math.min(Math.max(axis.x.p2l(left - axis.x._offset), 0), TURN - 1e-9);
    show();
  });
})(window.netphase);
