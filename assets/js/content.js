/* Puts a reply's content on the page. Plain HTML is written directly: through Dash, a table of results costs more
 * than its plots do, because every one of the page's components hears of the change. */
((np) => {
  const ATTRIBUTES = { className: "class", htmlFor: "for" };
  const direct = new Set(); // the ids whose content is written here

  const isPlain = (part) =>
    typeof part !== "object" || part === null || (Array.isArray(part) ? part.every(isPlain) : isPlainComponent(part));
  const isPlainComponent = ({ namespace, props }) =>
    namespace === "dash_html_components" && !props.id && isPlain(props.children);

  function built(part) {
    if (Array.isArray(part)) return part.flatMap(built);
    if (typeof part !== "object" || part === null) return [part];
    const { children, style, ...rest } = part.props;
    const given = Object.entries(rest).filter(([name, value]) => value !== false || name.includes("-"));
    const attributes = Object.fromEntries(
      given.map(([name, value]) => [ATTRIBUTES[name] ?? name.toLowerCase(), value]),
    );
    const node = np.element(part.type.toLowerCase(), attributes, built(children));
    Object.assign(node.style, style);
    return [node];
  }

  np.fill = (id, props) => {
    const node = document.getElementById(id);
    const ours = node && (direct.has(id) || !node.hasChildNodes());
    if (direct.delete(id)) node.replaceChildren();
    if (!(ours && Object.keys(props).join() === "children" && isPlain(props.children))) return np.setProps(id, props);
    direct.add(id);
    node.append(...built(props.children).filter((child) => child || child === 0));
    np.emit("filled");
  };
})(window.netphase);
