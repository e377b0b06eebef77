/* All that the page knows lives here, in the browser, and is addressed by dotted paths:
 *   study  the study file's document          view   what is shown; both go into the address
 *   local  this tab's own, kept over a reload  facts  what the server found out    temp  the rest
 * Values are replaced, never changed in place, so an old state can be kept and compared cheaply.
 * This file runs before those in js/, which build on it and run in any order. */
((np) => {
  np.state = { study: null, view: {}, local: {}, facts: {}, temp: {} };
  np.defaults = {}; // path -> the value that the layout gives it
  np.derived = {}; // path -> {get, set}, for controls that stand for several values
  np.commands = {}; // what a button with data-command can call

  np.prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;

  np.emit = (name, detail) => document.dispatchEvent(new CustomEvent(`netphase:${name}`, { detail }));
  np.on = (name, listener) => document.addEventListener(`netphase:${name}`, (event) => listener(event.detail));
  np.same = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);

  // "a.{b.c}.d" looks its middle part up first.
  const keys = (path) => path.replace(/\{([^}]+)\}/g, (_, inner) => np.get(inner) ?? 0).split(".");

  np.get = (path) => {
    if (np.derived[path]) return np.derived[path].get();
    return keys(path).reduce((value, key) => value?.[key], np.state) ?? np.defaults[path];
  };

  np.replaced = (parent, path, value) => {
    const [key, ...rest] = Array.isArray(path) ? path : keys(path);
    const copy = Array.isArray(parent) ? [...parent] : { ...parent };
    if (rest.length) copy[key] = np.replaced(copy[key], rest, value);
    else if (value === null || value === undefined) delete copy[key];
    else copy[key] = value;
    return copy;
  };

  np.pick = (paths) => paths.reduce((body, path) => np.replaced(body, path, np.get(path)), {});

  let announced = false;
  np.changed = () => {
    if (announced) return;
    announced = true;
    queueMicrotask(() => {
      announced = false;
      np.emit("change");
    });
  };

  np.set = (path, value) => {
    if (np.derived[path]) return np.derived[path].set(value);
    if (path.startsWith("study.")) return np.commit(np.replaced(np.state, path, value).study, path);
    np.state = np.replaced(np.state, path, value);
    np.changed();
  };

  /* A condition is "path", "path=value" or "path=one|other"; "!" negates it, and a space means "and". */
  np.holds = (condition) =>
    condition.split(" ").every((part) => {
      const [path, wanted] = part.replace(/^!/, "").split("=");
      const value = np.get(path);
      const met = wanted === undefined ? Boolean(value) : wanted.split("|").some((v) => [value].flat().includes(v));
      return met !== part.startsWith("!");
    });

  np.all = (selector, root = document) => [...root.querySelectorAll(selector)];

  // Writing the same value again would still have the browser lay the page out.
  np.assign = (node, name, value) => node[name] !== value && (node[name] = value);

  np.listen = (type, selector, listener, options) =>
    document.addEventListener(
      type,
      (event) => {
        const element = event.target.closest?.(selector);
        if (element) listener(element, event);
      },
      options,
    );

  /* Strings among the children become text nodes, so users' text is never markup. */
  np.element = (tag, attributes = {}, ...children) => {
    const node = tag.startsWith("svg:")
      ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") node.addEventListener(name, value);
      else if (value !== null && value !== undefined) node.setAttribute(name, value);
    }
    node.append(...children.flat().filter((child) => child || child === 0));
    return node;
  };

  np.setProps = (id, props) => window.dash_clientside.set_props(id, props);
  np.short = (value, digits = 6) => {
    const rounded = Number(value.toPrecision(digits));
    return (rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded)).replace(/^-/, "−");
  };

  // Storage can be full or forbidden; the page then only forgets sooner.
  np.recall = (storage, key) => {
    try {
      return JSON.parse(window[storage].getItem(`netphase:${key}`));
    } catch {
      return null;
    }
  };
  np.keep = (storage, key, value) => {
    try {
      window[storage].setItem(`netphase:${key}`, JSON.stringify(value));
    } catch {
      /* see above */
    }
  };

  let kept = null;
  np.on("change", () => {
    if (kept !== np.state.local) np.keep("sessionStorage", "local", (kept = np.state.local));
  });

  window.dash_clientside ??= {};
  np.callbacks = window.dash_clientside.netphase ??= {};

  /* Dash calls this once, when the layout stands. */
  np.callbacks.start = (opening) => {
    np.opening = opening;
    np.state.local = np.recall("sessionStorage", "local") ?? {};
    for (const node of np.all("[data-default]")) np.defaults[node.dataset.path] = JSON.parse(node.dataset.default);
    np.emit("start");
    np.openAddress();
  };
})((window.netphase ??= {}));
