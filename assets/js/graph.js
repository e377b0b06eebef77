/* The drawn network. Links lie in one picture and elements in another above it, so that playing repaints
 * the elements alone. */
(() => {
  const SIDE = 360;
  const NUMBERED = 60; // up to this many elements carry their number and are tab stops
  const NAMED = 12; // up to this many have room for their names, which the others show when pointed at
  const CLICKABLE = 400; // up to this many links are drawn one by one
  let drawn = {};
  let positions = null;
  let base; // an element's radius, unless a step sizes it
  let nodes = [];
  let arrows = [];

  const svg = (tag, ...rest) => netphase.element(`svg:${tag}`, ...rest);
  const point = (x, y) => `${x.toFixed(1)},${y.toFixed(1)}`;
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  /* As large as leaves room for a link between neighbours. `places` lie within -1 to 1. */
  function baseRadius(places) {
    const step = Math.ceil(places.length / 50);
    const nearest = places
      .filter((_, k) => k % step === 0)
      .map((place) => places.reduce((least, other) => Math.min(least, apart(place, other) || least), Infinity))
      .sort((a, b) => a - b);
    const spacing = (nearest[nearest.length >> 1] * SIDE) / 2;
    return Math.max(1.1, Math.min(17, 80 / Math.sqrt(places.length), 0.3 * spacing));
  }

  /* A link bows to its right, so that a pair of opposite links stays apart. It ends in an arrow if it is
   * positive and in a bar if negative. */
  function linkShape(from, to, [nearRadius, farRadius], width, positive, bow) {
    let [start, middle, end] = [from, null, to];
    if (from === to) {
      const r = nearRadius;
      start = [from[0] - 0.6 * r, from[1] - 0.9 * r];
      end = [from[0] + 0.7 * r, from[1] - 0.95 * r];
      middle = [from[0] + 0.2 * r, from[1] - 3.6 * r];
    } else {
      middle = [(from[0] + to[0]) / 2 - (to[1] - from[1]) * bow, (from[1] + to[1]) / 2 + (to[0] - from[0]) * bow];
      const towards = (p, by) =>
        p.map((c, k) => c + ((middle[k] - c) * by) / (Math.hypot(middle[0] - p[0], middle[1] - p[1]) || 1));
      [start, end] = [towards(from, nearRadius + 1), towards(to, farRadius + 2.5)];
    }
    const length = Math.hypot(end[0] - middle[0], end[1] - middle[1]) || 1;
    const [ux, uy] = [(end[0] - middle[0]) / length, (end[1] - middle[1]) / length];
    const size = Math.min(3.5 + 1.5 * width, 1.2 * farRadius);
    const at = (back, aside) => point(end[0] - ux * back - uy * aside, end[1] - uy * back + ux * aside);
    const corners = positive
      ? [at(0, 0), at(size, size / 2), at(size, -size / 2)]
      : [at(0, size / 1.7), at(1.8, size / 1.7), at(1.8, -size / 1.7), at(0, -size / 1.7)];
    return {
      line: `M${point(...start)}Q${point(...middle)} ${at(positive ? size - 0.5 : 1, 0)}`,
      head: `M${corners.join("L")}Z`,
    };
  }

  function drawLinks(outline, radii) {
    const { links, size } = outline;
    const strongest = links.reduce((most, link) => Math.max(most, Math.abs(link[3])), 0) || 1;
    const thickest = Math.min(2.8, 0.3 * base, 0.5 + 14 / Math.sqrt(links.length));
    const bundles = new Map();
    const shapes = links.map(([coupling, source, target, weight]) => {
      const share = Math.abs(weight) / strongest;
      const width = thickest * (0.2 + 0.8 * share);
      const sign = weight < 0 ? "negative" : "positive";
      const ends = [1.15 * radii[source - 1], 1.2 * radii[target - 1]];
      const bow = (links.length > 4 * size ? 0.07 : 0.17) + 0.09 * (coupling % 3);
      const { line, head } = linkShape(positions[source - 1], positions[target - 1], ends, width, weight >= 0, bow);
      if (links.length > CLICKABLE) {
        const key = `${sign} ${width.toFixed(1)}`;
        bundles.set(key, (bundles.get(key) ?? "") + line);
        return null;
      }
      const opacity = links.length > 4 * size ? 0.2 + 0.7 * share * share : 0.45 + 0.45 * share;
      return svg(
        "g",
        { class: `link ${sign}`, "data-link": [coupling, source, target].join(" "), opacity },
        svg("title", {}, `${numbered(source)} → ${numbered(target)}: ${netphase.briefly(weight)}`),
        svg("path", { class: "reach", d: line }),
        svg("path", { class: "line", d: line, "stroke-width": width }),
        svg("path", { class: "head", d: head }),
      );
    });
    // A tangle is drawn faint, and a lattice's short links are not.
    const length = links.reduce((sum, [, from, to]) => sum + apart(positions[from - 1], positions[to - 1]), 0);
    const opacity = Math.max(0.16, Math.min(0.7, (25 * SIDE) / length));
    for (const [key, d] of bundles) {
      const [sign, width] = key.split(" ");
      shapes.push(
        svg("g", { class: `link ${sign}`, opacity }, svg("path", { class: "line", d, "stroke-width": width })),
      );
    }
    return shapes;
  }

  const labelOf = (element) => drawn.outline.labels[element - 1] ?? "";
  const brief = (label) => ([...label].length > 12 ? `${[...label].slice(0, 11).join("")}…` : label);
  const numbered = (element) => (labelOf(element) ? `${element} (${labelOf(element)})` : `${element}`);
  const nameOf = (element) => (labelOf(element) ? `Element ${element}, ${labelOf(element)}` : `Element ${element}`);

  function drawNodes(outline, radii) {
    const few = outline.size <= NUMBERED;
    return positions.map(([x, y], k) => {
      const access = few ? { role: "button", tabindex: 0, "aria-label": nameOf(k + 1) } : {};
      const group = outline.firsts.findLastIndex((first) => first <= k + 1);
      const r = radii[k];
      const name = outline.size <= NAMED && brief(labelOf(k + 1));
      // Groups differ by shape, since colour shows the activity.
      const box = (half) => ({
        x: -half,
        y: -half,
        width: 2 * half,
        height: 2 * half,
        rx: group % 3 ? half * 0.4 : half,
        transform: group % 3 === 2 ? "rotate(45)" : null,
      });
      return svg(
        "g",
        { class: "node", "data-element": k + 1, transform: `translate(${point(x, y)})`, ...access },
        svg("title", {}, nameOf(k + 1)),
        svg("rect", { class: "halo", ...box(r + Math.max(2, r / 5)) }),
        svg("rect", { class: "body", ...box(r), "stroke-width": Math.min(1.2, r / 8) }),
        few && r > 6 && svg("text", { "font-size": Math.min(13, r * 1.05) }, k + 1),
        name && svg("text", { class: "name", y: 1.2 * r + 8 }, name),
      );
    });
  }

  function draw(outline, marks) {
    if (positions?.length !== outline.size) {
      base = baseRadius(outline.positions);
      const margin = Math.max(base * 1.35 + 6, 12);
      positions = outline.positions.map((pair) => pair.map((c) => SIDE / 2 + c * (SIDE / 2 - margin)));
    }
    const sizes = marks?.sizes?.length === outline.size ? marks.sizes : null;
    const radii = positions.map((_, k) => base * (sizes ? 0.45 + 0.9 * sizes[k] : 1));
    const focused = document.activeElement?.dataset?.element;
    nodes = drawNodes(outline, radii);
    arrows = drawLinks(outline, radii).filter(Boolean);
    const viewBox = `0 0 ${SIDE} ${SIDE}`;
    const label = `Network of ${outline.summary}`;
    document
      .getElementById("graph")
      .replaceChildren(
        svg("svg", { viewBox, "aria-hidden": true }, arrows),
        svg(
          "svg",
          { viewBox, class: "nodes", role: outline.size <= NUMBERED ? "group" : "img", "aria-label": label },
          nodes,
        ),
      );
    nodes[focused - 1]?.focus();
    netphase.markDriven();
    netphase.paint(nodes, marks?.tints?.length === outline.size ? marks.tints : null);
  }

  let driven = new Set();
  netphase.markDriven = (study) => {
    if (study) driven = new Set([study.forcing?.elements ?? 1].flat());
    nodes.forEach((node, k) => node.classList.toggle("driven", driven.has(k + 1)));
  };

  dash_clientside.graph = {
    draw(outline, selection, [marks]) {
      if (!outline) netphase.nothing();
      const before = drawn;
      drawn = { outline, marks };
      // An edit leaves every element where it was; another study lays them out afresh.
      if (netphase.afresh && outline !== before.outline) [positions, netphase.afresh] = [null, false];
      if (!positions || !netphase.same(outline, before.outline) || !netphase.same(marks, before.marks))
        draw(outline, marks);
      const { element, linking, coupling, source, target } = selection ?? {};
      nodes.forEach((node, k) => node.classList.toggle("selected", k + 1 === (element ?? linking)));
      for (const link of arrows)
        link.classList.toggle("selected", link.dataset.link === `${coupling} ${source} ${target}`);
      const caption = marks?.caption ?? outline.caption;
      return caption === (before.marks?.caption ?? before.outline?.caption) ? netphase.nothing() : caption;
    },
  };

  const report = (data) => dash_clientside.set_props("pointed", { data });
  const pointAt = (node) => report({ element: Number(node.dataset.element) });
  netphase.listen("click", "#graph [data-element]", pointAt);
  netphase.listen("keydown", "#graph [data-element]", (node, event) => {
    if (!["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    pointAt(node);
  });
  netphase.listen("click", "#graph [data-link]", (link) => {
    const [coupling, source, target] = link.dataset.link.split(" ").map(Number);
    report({ coupling, source, target });
  });
})();
