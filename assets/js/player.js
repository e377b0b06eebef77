/* Plays the cycle on the graph, and moves one phase cursor through every plot that has a phase axis. */
(() => {
  const TURN = 2 * Math.PI;
  const SECONDS_A_TURN = 5;
  const SHADES = 32;
  const PAUSED_MS = 150; // between looks at the plots, which may have been drawn anew
  let theta = 0;
  let frames = null; // {size, levels}: one byte for each frame and element
  let graph = { bodies: [], painted: [] };
  let playing = false;
  let held = false; // the pointer is scrubbing a plot

  const shades = Array.from(
    { length: SHADES },
    (_, k) => `color-mix(in oklab, var(--active) ${Math.round((100 * k) / (SHADES - 1))}%, var(--resting))`,
  );

  /* Tints, from 0 to 1, take the place of the activity. */
  netphase.paint = (nodes, tints) => {
    graph = { bodies: nodes.map((node) => node.querySelector(".body")), tints, painted: [] };
    paintGraph();
  };

  function paintGraph() {
    const { bodies, tints, painted } = graph;
    const count = frames?.size === bodies.length ? frames.levels.length / bodies.length : 0;
    const position = (theta / TURN) * count;
    const [now, next] = [0, 1].map((ahead) => ((Math.floor(position) + ahead) % count) * bodies.length);
    bodies.forEach((body, k) => {
      const level = count
        ? frames.levels[now + k] + (position % 1) * (frames.levels[next + k] - frames.levels[now + k])
        : 0;
      const shade = Math.round((tints ? tints[k] : level / 255) * (SHADES - 1));
      if (painted[k] !== shade) body.style.fill = shades[(painted[k] = shade)];
    });
  }

  // plotly.js has no public way from data to pixels, so this reads its laid-out axes.
  function phaseAxes(plot) {
    const layout = plot._fullLayout;
    return (plot.layout?.meta?.phase_axes ?? [])
      .map((name) => layout[name.replace(/^x(\d*)$/, "xaxis$1")])
      .filter((x) => x?._length)
      .map((x) => ({ x, y: layout[x.anchor.replace("y", "yaxis")] ?? layout.yaxis }));
  }

  function line({ x, y }) {
    const pixel = x.l2p(theta);
    const height = pixel < 0 || pixel > x._length ? 0 : y._length;
    return { className: "cursor", height: `${height}px`, transform: `translate(${x._offset + pixel}px, ${y._offset}px)` };
  }

  /* A portrait's curve carries the phase of each of its points as customdata. */
  function dot({ xaxis, yaxis }, { x, y, customdata, line }) {
    const k = Math.max(
      0,
      customdata.findLastIndex((phase) => phase <= theta),
    );
    const next = Math.min(k + 1, x.length - 1);
    const share = (theta - customdata[k]) / (customdata[next] - customdata[k] || 1);
    const at = (axis, values) => axis._offset + axis.l2p(values[k] + share * (values[next] - values[k]));
    return { className: "cursor dot", background: line.color, transform: `translate(${at(xaxis, x)}px, ${at(yaxis, y)}px)` };
  }

  function moveCursors(plot) {
    const loops = plot.closest("#portrait-plot") ? plot._fullData.filter((trace) => trace.customdata && trace.line) : [];
    const cursors = [...phaseAxes(plot).map(line), ...loops.map((trace) => dot(plot._fullLayout, trace))];
    const nodes = netphase.all(":scope > .cursor", plot);
    for (const spare of nodes.slice(cursors.length)) spare.remove();
    cursors.forEach(({ className, ...style }, k) =>
      Object.assign((nodes[k] ?? plot.appendChild(netphase.element("div", { class: className }))).style, style),
    );
  }

  const scrubber = netphase.element("input", { type: "range", max: TURN - 1e-9, step: TURN / 200, "aria-label": "Phase θ" });
  const reading = netphase.element("span");
  scrubber.addEventListener("input", () => {
    theta = scrubber.valueAsNumber;
    if (playing) document.getElementById("playing").click();
    show();
  });

  let shownTheta = null;
  function show() {
    paintGraph();
    for (const plot of document.getElementsByClassName("js-plotly-plot")) if (plot._fullData) moveCursors(plot);
    if (shownTheta === theta) return;
    scrubber.value = shownTheta = theta;
    reading.textContent = `θ = ${(theta / Math.PI).toFixed(2)}π`;
  }

  function run(before = performance.now()) {
    const now = performance.now();
    const moving = playing && frames && !document.hidden;
    if (moving && !held) theta = (theta + (TURN * Math.min(now - before, 500)) / 1000 / SECONDS_A_TURN) % TURN;
    // Thirty frames a second are smooth enough. A large graph gets fewer, and so does a page that awaits an answer.
    const busy = document.querySelector("._dash-loading-callback");
    setTimeout(run, moving && !busy ? 33 + frames.size / 20 : PAUSED_MS, now);
    show();
  }

  dash_clientside.player = {
    play(cycle, switches) {
      frames = cycle && { size: cycle.size, levels: netphase.bytes(cycle.levels) };
      playing = netphase.switches(switches).playing;
      if (scrubber.isConnected) return;
      document.getElementById("scrubber").append(scrubber, reading);
      run();
    },
  };

  document.addEventListener("pointermove", (event) => {
    const plot = event.target.closest?.(".js-plotly-plot");
    held = false;
    if (!plot?._fullLayout || event.pointerType === "touch") return;
    const left = event.clientX - plot.getBoundingClientRect().left;
    const axis = phaseAxes(plot).find(({ x }) => left >= x._offset && left <= x._offset + x._length);
    if (!axis) return;
    held = true;
    theta = Math.min(Math.max(axis.x.p2l(left - axis.x._offset), 0), TURN - 1e-9);
    show();
  });
})();
