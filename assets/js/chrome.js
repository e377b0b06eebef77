/* What surrounds the work: theme, presentation mode, focus, messages and hints. */
(() => {
  const root = document.documentElement;
  root.lang = "en";
  const prefers = (feature) => matchMedia(`(prefers-${feature})`).matches;
  const byId = (id) => document.getElementById(id);
  netphase.switches = (kept) => ({ present: false, playing: !prefers("reduced-motion: reduce"), ...kept });

  function showTheme(theme) {
    root.dataset.theme = theme ?? (prefers("color-scheme: dark") ? "dark" : "light");
    return root.dataset.theme === "dark";
  }

  try {
    showTheme(JSON.parse(localStorage.getItem("theme") ?? localStorage.getItem("netphase:theme"))); // before Dash starts
  } catch {
    /* storage may be forbidden */
  }

  const openers = {}; // what had the focus before each of these appeared
  function follow(key, node, first = node) {
    const opened = node && openers[key]?.node !== node;
    if (opened) openers[key] = { node, from: openers[key]?.from ?? document.activeElement };
    if (opened) first?.focus({ preventScroll: true });
    if (node || !openers[key]) return;
    openers[key].from.focus({ preventScroll: true });
    delete openers[key];
  }

  let timer;
  dash_clientside.chrome = {
    look(theme, kept, _dark, _present, _playing, before) {
      const { no_update } = dash_clientside;
      const [button] = netphase.clicked();
      const switches = netphase.switches(kept);
      if (button === "dark") theme = before.dark ? "light" : "dark";
      else if (button) switches[button] = !switches[button];
      root.classList.toggle("present", switches.present);
      const look = { dark: showTheme(theme ?? root.dataset.theme), present: switches.present };
      return [
        netphase.same(look, before) ? no_update : look,
        button === "dark" ? theme : no_update,
        button && button !== "dark" ? switches : no_update,
        String(switches.present),
        String(switches.playing),
      ];
    },
    open: () => (netphase.clicked()[0] ?? netphase.nothing()).sheet || null,
    focus() {
      byId("steps").inert = false;
      follow("sheet", document.querySelector(".sheet"));
      follow("inspector", document.querySelector("#inspector input"));
      byId("steps").inert = root.classList.toggle("covered", Boolean(document.querySelector(".sheet")));
      // On a phone the steps lie below the network, out of sight of the buttons that change them.
      const place = `${document.querySelector(".step")?.id} ${byId("guide").textContent}`;
      if (openers.place && place !== openers.place && innerWidth <= 860) byId("steps").scrollIntoView({ block: "start" });
      openers.place = document.querySelector(".step") && place;
    },
    say(said) {
      clearTimeout(timer);
      if (netphase.clicked().length) return ["", "toast", true];
      const { text, error } = said;
      if (!error) timer = setTimeout(() => byId("toast-close").click(), 6000);
      return [text, error ? "toast bad" : "toast", false];
    },
  };

  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape" || target.closest(".ag-cell-inline-editing, .dash-dropdown-content")) return;
    hideHint();
    const open = [
      ["#menu:not([hidden])", "menu", { hidden: true }],
      ["#inspector h3, #linking:not(:empty)", "selection", { data: null }],
      [".sheet", "sheet", { data: null }],
      ["#guide h3", "tour", { data: null }],
    ].find(([selector]) => document.querySelector(selector));
    if (open) dash_clientside.set_props(...open.slice(1));
  });

  // A dcc.Slider takes no label, and its value is only the number of a stop.
  new MutationObserver(() => {
    for (const thumb of document.getElementsByClassName("dash-slider-thumb")) {
      const field = thumb.closest("[data-appearance]");
      if (field) [thumb.ariaLabel, thumb.ariaValueText] = [field.ariaLabel, JSON.parse(field.dataset.appearance).value];
    }
  }).observe(root, { subtree: true, attributeFilter: ["data-appearance", "aria-valuenow"] });

  const hideHint = () => byId("hint")?.remove();

  function showHint(term) {
    hideHint();
    const hint = document.body.appendChild(netphase.element("div", { id: "hint", role: "tooltip" }, term.dataset.hint));
    const box = term.getBoundingClientRect();
    const above = box.top - hint.offsetHeight - 8;
    hint.style.left = `${Math.max(8, Math.min(box.left, innerWidth - hint.offsetWidth - 8))}px`;
    hint.style.top = `${above > 0 ? above : box.bottom + 8}px`;
  }

  for (const type of ["pointerover", "focusin"]) netphase.listen(type, "[data-hint]", showHint);
  for (const type of ["pointerout", "focusout"]) netphase.listen(type, "[data-hint]", hideHint);
  netphase.listen("click", "button[data-hint]", hideHint);
  document.addEventListener("scroll", hideHint, true);
})();
