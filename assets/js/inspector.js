/* Editing by pointing: the card that opens on an element or a link, and drawing a new link. */
((np) => {
  const h = (...parts) => np.element(...parts);
  const button = (label, click, attributes = {}) =>
    h("button", { type: "button", class: "button small", click, ...attributes }, label);
  const close = () => np.set("temp.selected", null);

  function numberField(label, value, save) {
    const box = h("input", {
      type: "text",
      value: np.short(value),
      autocomplete: "off",
      change: () => save(box.value, field),
    });
    const field = h("label", { class: "field" }, h("span", { class: "symbol" }, label), box);
    return field;
  }

  function toggleDrive(element) {
    const driven = [np.get("study.forcing.elements") ?? 1].flat();
    const elements = driven.includes(element) ? driven.filter((other) => other !== element) : [...driven, element];
    if (!elements.length) return np.say("One element at least is driven. Drive another before you release this one.");
    np.drive(elements.sort((a, b) => a - b));
  }

  /* The server mends what depends on the driven elements: their variables and their penalty weights. */
  np.drive = (elements) => np.act("drive", { elements }, { sends: ["study"] });

  function elementCard(element, outline) {
    const index = outline.groups.findLastIndex(({ first }) => first <= element);
    const { first, parameters, name } = outline.groups[index];
    const values = np.get(`study.group.${index}.parameters`) ?? {};
    const field = (parameter) => {
      const value = Array.isArray(values[parameter]) ? values[parameter][element - first] : values[parameter];
      return numberField(parameter, Number(value), (text, at) =>
        np.edit("parameter", { element, name: parameter, text }, at),
      );
    };
    const links = outline.links.filter((link) => link[2] === element).slice(0, 12);
    const driven = [np.get("study.forcing.elements") ?? 1].flat().includes(element);
    const startLink = () => {
      close();
      np.set("temp.linking", { source: element });
    };
    const chip = (link) =>
      button(np.numbered(link[1]), () => np.set("temp.selected", { link: link.slice(0, 3) }), {
        "aria-label": `Link from ${np.numbered(link[1])}`,
      });
    return [
      h("h3", {}, np.nameOf(element), outline.groups.length > 1 && h("small", {}, ` in ${name}`)),
      h("div", { class: "inspector-fields" }, parameters.map(field)),
      links.length > 0 && h("div", { class: "row" }, h("span", { class: "quiet" }, "Links from"), links.map(chip)),
      h(
        "div",
        { class: "row" },
        button("Drive it", () => toggleDrive(element), { "aria-pressed": driven }),
        button("Link to…", startLink),
        button("Remove", () => np.edit("remove-element", { element }).then(close)),
      ),
    ];
  }

  function linkCard([coupling, source, target], outline) {
    const found = outline.links.find((link) => np.same(link.slice(0, 3), [coupling, source, target]));
    const save = (text, at) => np.edit("link", { coupling, source, target, text }, at);
    const scale = np.get(`study.coupling.${coupling}.scale`) ?? 1;
    return [
      h("h3", {}, `Link ${np.numbered(source)} → ${np.numbered(target)}`),
      h(
        "div",
        { class: "row bottom" },
        found && numberField(scale === 1 ? "Weight" : `Weight, before the scale of ${np.short(scale)}`, found[3], save),
        button("Delete", () => save("0").then(close)),
      ),
    ];
  }

  let shown = [];
  np.on("change", () => {
    const [selected, outline] = [np.get("temp.selected"), np.get("facts.outline")];
    const now = [selected, outline, np.get("study.forcing.elements")];
    if (now.every((value, k) => value === shown[k])) return;
    const card = document.getElementById("inspector");
    const moved = selected !== shown[0];
    const from = shown[0]?.element;
    const focus = np.all("input, button", card).indexOf(document.activeElement);
    const typing =
      card.querySelector(".bad") || (document.activeElement.matches("#inspector input") && document.activeElement);
    shown = now;
    if (!selected || selected.element > outline.size) {
      card.replaceChildren();
      if (focus >= 0) document.querySelector(`[data-element="${from}"]`)?.focus();
      return;
    }
    if (!moved && typing && (typing.value === undefined || typing.value !== typing.defaultValue)) return;
    const content = selected.link ? linkCard(selected.link, outline) : elementCard(selected.element, outline);
    card.replaceChildren(...content.filter(Boolean), button("", close, { class: "icon close", "aria-label": "Close" }));
    if (moved || focus >= 0) np.all("input, button", card)[moved ? 0 : focus]?.focus({ preventScroll: true });
  });

  async function choose(node) {
    const element = Number(node.dataset.element);
    const linking = np.get("temp.linking");
    if (!linking) return np.set("temp.selected", { element });
    if (!linking.source) return np.set("temp.linking", { source: element });
    np.set("temp.linking", null);
    const reply = await np.edit("add-link", { source: linking.source, target: element });
    if (reply.value) np.set("temp.selected", { link: [reply.value.coupling, linking.source, element] });
  }

  np.listen("click", "#graph [data-element]", choose);
  np.listen("keydown", "#graph [data-element]", (node, event) => {
    if (!["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    choose(node);
  });
  np.listen("click", "#graph [data-link]", (link) =>
    np.set("temp.selected", { link: link.dataset.link.split(" ").map(Number) }),
  );
  np.on("load", close);

  Object.assign(np.commands, {
    addElement: () => np.edit("add-element", { like: np.get("temp.selected.element") ?? np.get("facts.outline.size") }),
    addLink() {
      close();
      np.set("temp.linking", np.get("temp.linking") ? null : {});
    },
  });
})(window.netphase);
