/* Talking to the functions in callbacks/, and doing what their replies say. */
((np) => {
  const client = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(16)).join("");
  const TOO_LARGE = "That is more data than this server accepts in one request. Use the command line for it.";
  const SIGNED_OUT = "The server wants its password again. Reload the page; the study is kept.";

  np.pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

  /* Never rejects: a server that is away counts as one that is still working. */
  np.post = async (name, body) => {
    const failed = (message) => ({ state: "failed", error: { kind: "input", message } });
    try {
      const response = await fetch(`${np.prefix}_netphase/${name}`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ ...body, client }),
        signal: AbortSignal.timeout(120_000),
      });
      if (response.status === 413) return failed(TOO_LARGE);
      if (response.status === 401 || response.redirected) return failed(SIGNED_OUT);
      if (response.ok) return await response.json();
      if (response.status < 502) return failed(`The server refused the request (status ${response.status}).`);
    } catch {
      /* the network is down, or the server is restarting */
    }
    return { state: "working", away: true, message: "The server does not answer. Your study is safe; trying again…" };
  };

  window.addEventListener("pagehide", () => navigator.sendBeacon(`${np.prefix}leave`, client));

  np.save = (name, blob) => {
    const link = np.element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  };

  np.bytes = (base64) => {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k); // Uint8Array.from is far slower
    return bytes;
  };

  np.apply = async (reply) => {
    if (reply.props?.["table-holder"]) await np.loadGrid();
    if (reply.load) np.load(reply.load);
    if (reply.edit) np.commitEdit(reply.edit);
    for (const [path, value] of Object.entries(reply.set ?? {})) np.set(path, value);
    for (const name of reply.launch ?? []) np.launch(name);
    if (reply.say) np.say(reply.say);
    if (reply.download) np.save(reply.download.name, new Blob([np.bytes(reply.download.content)]));
    const drawn = Object.entries(reply.figures ?? {}).map(([id, figure]) => np.draw(id, figure));
    for (const [id, props] of Object.entries(reply.props ?? {})) np.fill(id, props);
    await Promise.all(drawn);
  };

  async function perform(name, args, sends, given) {
    let body = null;
    let study = null;
    let cancelled = false;
    for (;;) {
      if (!body) {
        study = np.state.study;
        body = given ?? { ...np.pick(sends), args };
        if (sends.includes("followed")) body.study = np.followed();
      }
      const reply = await np.post(name, body);
      if (reply.state === "working") {
        np.say(reply.message || "Working…", "working", () => (cancelled = true));
        await np.pause(reply.away ? 2000 : 250);
        if (cancelled)
          return np.post("cancel", { args: { name }, export: body.export }).then(() => ({ state: "cancelled" }));
      } else if (reply.edit && study !== np.state.study) {
        body = null; // the study moved on meanwhile: edit the newer one
      } else {
        np.unsay("working");
        await np.apply(reply);
        return reply;
      }
    }
  }

  let edits = Promise.resolve();

  /* Run a callback once. `sends` lists the paths that it reads; "followed" is the study, ready to be edited.
   * A refusal is marked at `field` if there is one, and else said aloud. */
  np.act = async (name, args, { sends = [], field = null, given = null } = {}) => {
    const run = () => perform(name, args, sends, given);
    const reply = await (sends.includes("followed") ? (edits = edits.then(run, run)) : run());
    if (field) np.mark(field, reply.error?.message);
    else if (reply.error) np.say(reply.error.message, "error");
    return reply;
  };

  np.edit = (change, args, field) => np.act("edit", { change, ...args }, { sends: ["followed"], field });

  np.listen("click", "button[data-action]", async (button) => {
    const { action, args, sends } = button.dataset;
    button.setAttribute("aria-busy", "true");
    await np.typing;
    await np.act(action, JSON.parse(args ?? "{}"), { sends: sends ? sends.split(" ") : [] });
    button.removeAttribute("aria-busy");
  });
})(window.netphase);
