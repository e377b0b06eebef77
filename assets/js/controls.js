/* Ties the controls of layouts/controls.py to the state, both ways. */
((np) => {
  const STOPS = 200; // every slider runs from 0 to this; its range is mapped here
  const shown = new WeakMap(); // field -> what it was last given
  const ranges = new WeakMap();
  const slid = new WeakMap(); // field -> the value that its slider last gave
  const trackOf = (field) => field.querySelector("[type=range]");

  const valueOf = ({ dataset: { path, fallback } }) => (path && np.get(path)) ?? (fallback && np.get(fallback)) ?? null;
  const source = (text) => (text.startsWith("[") ? JSON.parse(text) : np.get(text));

  np.mark = (field, message) => {
    field.classList.toggle("bad", Boolean(message));
    field.querySelector("input, textarea")?.setAttribute("aria-invalid", Boolean(message));
    field.querySelector(".field-error")?.remove();
    if (message) field.append(np.element("span", { class: "field-error", role: "alert" }, message));
  };

  function spans(elements) {
    const runs = [];
    for (const element of elements) {
      if (runs.at(-1)?.at(-1) === element - 1) runs.at(-1).push(element);
      else runs.push([element]);
    }
    return runs.flatMap((run) => (run.length > 3 ? `${run[0]}-${run.at(-1)}` : run)).join(", ");
  }

  function written(value, kind) {
    if (value === null) return "";
    if (Array.isArray(value)) return kind === "elements" ? spans(value) : value.map((v) => written(v, kind)).join("; ");
    if (typeof value !== "number") return String(value);
    const parts = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 50, 100];
    const below = kind === "phase" && value && parts.find((n) => Math.abs(Math.sin(value * n)) < 1e-9);
    if (!below) return np.short(value);
    const above = Math.round((value * below) / Math.PI);
    return `${above < 0 ? "−" : ""}${Math.abs(above) === 1 ? "" : Math.abs(above)}π${below === 1 ? "" : `/${below}`}`;
  }

  function showSlider(field, value) {
    const number = [value].flat()[0];
    let [low, high] = source(field.dataset.range) ?? [];
    if (typeof number !== "number" || low === undefined) return;
    // A thumb stays where the hand put it, and its range stays as it was.
    if (Math.abs(number - slid.get(field)) <= 1e-9 * Math.abs(number)) return;
    slid.delete(field);
    const log = "log" in field.dataset;
    if (!log || number > 0) [low, high] = [Math.min(low, number), Math.max(high, number)];
    ranges.set(field, [low, high]);
    const along = log ? Math.log(Math.max(number, low) / low) / Math.log(high / low) : (number - low) / (high - low);
    place(trackOf(field), Math.round(STOPS * along) || 0);
  }

  function place(track, position) {
    track.value = position;
    track.style.setProperty("--along", `${(100 * position) / STOPS}%`);
  }

  // While a slider moves, its plots come before all that can wait.
  let lastMove = -Infinity;
  np.sliding = () => performance.now() - lastMove < 250;
  let slidTo = null; // the study that the last move made
  np.slidLast = () => slidTo === np.state.study;

  function slide(field, position) {
    lastMove = performance.now();
    if (!ranges.has(field)) return;
    place(trackOf(field), position);
    const [low, high] = ranges.get(field);
    const along = position / STOPS;
    let value = low + (high - low) * along;
    if ("log" in field.dataset) value = Number((low * (high / low) ** along).toPrecision(3));
    else if (field.dataset.kind === "whole") value = Math.round(value);
    else if (field.dataset.kind !== "phase") {
      const unit = 10 ** Math.floor(Math.log10((high - low) / STOPS));
      value = Number((Math.round(value / unit) * unit).toPrecision(12));
    }
    slid.set(field, value);
    np.set(field.dataset.path, value);
    slidTo = np.state.study;
  }

  function showOptions(field, options, value) {
    const select = field.querySelector("select");
    const fresh = !np.same(shown.get(field)?.options, options);
    if (select) {
      if (fresh) select.replaceChildren(...options.map(([, label]) => np.element("option", {}, label)));
      select.selectedIndex = Math.max(
        0,
        options.findIndex(([option]) => np.same(option, value)),
      );
      return;
    }
    const button = ([option, label]) =>
      np.element("button", { type: "button", "data-value": JSON.stringify(option) }, label);
    if (fresh) field.querySelector(".choices").replaceChildren(...options.map(button));
  }

  function show(field) {
    const value = valueOf(field);
    const { control, kind } = field.dataset;
    const options = field.dataset.options && (source(field.dataset.options) ?? []);
    if (field.dataset.range) showSlider(field, value);
    const before = shown.get(field);
    if (before && np.same(before.value, value) && np.same(before.options, options)) return;
    if (options) showOptions(field, options, value);
    shown.set(field, { value, options });
    for (const button of np.all("[data-value]", field)) {
      button.setAttribute("aria-pressed", [value].flat().includes(JSON.parse(button.dataset.value)));
    }
    const box = field.querySelector("input, textarea");
    if (!box) return;
    // Text that was refused comes back after a reload, as long as the value is the one that it failed to replace.
    const unread = np.get(`local.unread.${control}`);
    const { text = written(value, kind), message } = unread && np.same(unread.value, value) ? unread : {};
    const track = trackOf(field);
    track?.setAttribute("aria-valuetext", written(value, kind));
    if (track) box.value = text;
    else if (box.value !== text) np.setProps(control, { value: text });
    np.mark(field, message);
  }

  let conditional = [];
  let wired = [];
  function findWired() {
    conditional = np.all("[data-when]");
    wired = np.all("[data-enabled], [data-text], [data-toggle], [data-control]");
  }
  for (const event of ["start", "filled"]) np.on(event, findWired);

  np.on("change", () => {
    for (const node of conditional) np.assign(node, "hidden", !np.holds(node.dataset.when));
    np.emit("shown");
    for (const node of wired) {
      const { enabled, text, toggle, control } = node.dataset;
      if (enabled) np.assign(node, "disabled", !np.holds(enabled));
      if (text) np.assign(node, "textContent", String(np.get(text) ?? ""));
      if (toggle) np.assign(node, "ariaPressed", String(Boolean(np.get(toggle))));
      if (control && !node.closest("[hidden]")) show(node);
    }
  });

  np.on("step", () => np.set("local.unread", null));

  np.on("start", () => {
    for (const field of np.all("[data-range]")) {
      const { control } = field.dataset;
      const input = ({ target }) => slide(field, target.valueAsNumber);
      field
        .querySelector(".slot")
        .append(
          np.element("input", { id: control, type: "text", autocomplete: "off", spellcheck: "false" }),
          np.element("input", { type: "range", max: STOPS, value: 0, "aria-labelledby": `${control}-label`, input }),
        );
    }
  });

  async function read(field, text) {
    const { path, kind, limits } = field.dataset;
    const args = {
      text,
      kind,
      limits: JSON.parse(limits),
      optional: (field.dataset.default ?? "null") === "null" && !np.derived[path],
    };
    const reply = await np.act("read", { ...args, size: np.get("facts.outline.size") }, { field });
    const unread = reply.error && { text, message: reply.error.message, value: valueOf(field) };
    np.set(`local.unread.${field.dataset.control}`, unread);
    if (reply.state !== "done" || field.querySelector("input").value !== text) return;
    shown.delete(field);
    np.set(path, reply.value);
  }

  // A click on a button straight after typing must see what was typed.
  np.typing = Promise.resolve();
  np.listen("change", "[data-control][data-limits] input[type=text]", (box) => {
    np.typing = Promise.all([np.typing, read(box.closest("[data-control]"), box.value)]);
  });

  np.listen("input", "[data-kind=text] :is(input, textarea)", (box) =>
    np.set(box.closest("[data-control]").dataset.path, box.value),
  );

  function choose(field, value) {
    const { path, then, sends } = field.dataset;
    if (path) np.set(path, value);
    if (then && value !== "") np.act(then, { value }, { sends: sends ? sends.split(" ") : [] });
  }

  np.listen("change", "[data-control] select", (select) => {
    const field = select.closest("[data-control]");
    const { options } = shown.get(field);
    shown.set(field, { options, value: undefined });
    choose(field, options[select.selectedIndex][0]);
  });

  np.listen("click", "[data-control] [data-value]", (button) => {
    const field = button.closest("[data-control]");
    const value = JSON.parse(button.dataset.value);
    if (!("several" in field.dataset)) return choose(field, value);
    const pressed = (other) => (other.getAttribute("aria-pressed") === "true") !== (other === button);
    const values = np
      .all("[data-value]", field)
      .filter(pressed)
      .map((other) => JSON.parse(other.dataset.value));
    if (values.length) choose(field, values);
  });

  np.listen("click", "[data-toggle]", (button) => np.set(button.dataset.toggle, !np.get(button.dataset.toggle)));
  np.listen("click", "[data-command]", (button) => np.commands[button.dataset.command](button));
  np.listen("click", "[data-set]", (button) => {
    for (const [path, value] of Object.entries(JSON.parse(button.dataset.set))) np.set(path, value);
  });
})(window.netphase);
