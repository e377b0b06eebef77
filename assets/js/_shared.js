/* What the other scripts share. Dash loads them in the order of their names. */
window.dash_clientside ??= {};
window.netphase = {
  all: (selector, root = document) => [...root.querySelectorAll(selector)],
  same: (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b),
  say: (text, error = false) => dash_clientside.set_props("said", { data: { text, error } }),

  nothing() {
    throw dash_clientside.PreventUpdate;
  },

  /* The ids of the buttons that set off this callback. Dash also calls back when one appears. */
  clicked: () =>
    dash_clientside.callback_context.triggered
      .filter(({ prop_id, value }) => value && prop_id.endsWith(".n_clicks"))
      .map(({ prop_id }) => prop_id.slice(0, -".n_clicks".length))
      .map((id) => (id.startsWith("{") ? JSON.parse(id) : id)),

  listen: (type, selector, listener) =>
    document.addEventListener(type, (event) => {
      const element = event.target.closest?.(selector);
      if (element) listener(element, event);
    }),

  /* Strings among the children become text nodes, so users' text is never markup. */
  element(tag, attributes = {}, ...children) {
    const node = tag.startsWith("svg:")
      ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) if (value !== null) node.setAttribute(name, value);
    node.append(...children.flat().filter((child) => child || child === 0));
    return node;
  },

  bytes: (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)),
  briefly: (value) => String(Number(value.toPrecision(4))).replace(/^-/, "−"),
};
