/* The address holds the study. Format 1, which every later release must open:
 *   #1.<base64url of the zlib stream of the UTF-8 JSON {"study": document, "view": {option: value}}>
 * Options that a release does not know are ignored. */
((np) => {
  const LONGEST_LINK = 32_000; // characters
  const LARGEST_UNPACKED = 4_000_000; // bytes
  const TOO_BIG = "#too-big-for-a-link";
  const PAUSE_MS = 350; // Safari allows 100 changes of the address in 30 s

  const through = (bytes, transform) => new Blob([bytes]).stream().pipeThrough(transform);

  async function pack(content) {
    const text = new TextEncoder().encode(JSON.stringify(content));
    if (text.length > LARGEST_UNPACKED) return null;
    const packed = new Uint8Array(await new Response(through(text, new CompressionStream("deflate"))).arrayBuffer());
    if ((packed.length * 4) / 3 > LONGEST_LINK) return null;
    return `#1.${btoa(String.fromCharCode(...packed))
      .replace(/\+/g, "-")
      .replace(/\//g, "_")
      .replace(/=+$/, "")}`;
  }

  class Refusal extends Error {}

  async function unpack(fragment) {
    if (fragment === TOO_BIG) throw new Refusal("That study was too big for a link. Ask its author for the file.");
    const [, format, data] = fragment.match(/^#(\d+)\.([\w-]+)/);
    if (format !== "1") throw new Refusal("That link comes from a newer netphase than this one.");
    const bytes = np.bytes(data.replace(/-/g, "+").replace(/_/g, "/"));
    const tooLarge = new Refusal("That link unpacks to more than 4 MB, so it was not opened.");
    if (data.length > 2 * LONGEST_LINK) throw tooLarge;
    const reader = through(bytes, new DecompressionStream("deflate")).getReader();
    const chunks = [];
    for (let size = 0, part = await reader.read(); !part.done; part = await reader.read()) {
      if ((size += part.value.length) > LARGEST_UNPACKED) throw tooLarge;
      chunks.push(part.value);
    }
    const content = JSON.parse(await new Blob(chunks).text());
    if (!Array.isArray(content.study.group)) throw new TypeError("no study");
    return content;
  }

  const knownOptions = (view) => {
    const steps = np.all(".steps [data-value]").map((tab) => JSON.parse(tab.dataset.value));
    const known = ([key, value]) => `view.${key}` in np.defaults && (key !== "step" || steps.includes(value));
    return Object.fromEntries(Object.entries(view ?? {}).filter(known));
  };

  let written = null; // the study and view that the address stands for
  let newEntry = false;
  let busy = false;

  async function write() {
    if (busy || !written || (written.study === np.state.study && written.view === np.state.view)) return;
    busy = true;
    if (np.sliding()) await np.pause(150); // the plots come first
    const { study, view } = np.state;
    const push = newEntry || written.view.step !== view.step;
    const content = (written = { study, view });
    newEntry = false;
    const fragment = await pack(content);
    // A study too big for a link rides in the history entry, which also outlives a reload.
    if (written === content)
      history[push ? "pushState" : "replaceState"](fragment ? null : content, "", fragment ?? TOO_BIG);
    np.set("temp.unlinked", !fragment);
    setTimeout(() => {
      busy = false;
      write();
    }, PAUSE_MS);
  }

  np.openAddress = async () => {
    let content = { study: np.opening };
    try {
      if (history.state?.study) content = history.state;
      else if (location.hash.length > 1) content = await unpack(location.hash);
    } catch (error) {
      const damaged = "That link is damaged or was cut short, so its study could not be opened.";
      np.say(error instanceof Refusal ? error.message : damaged, "error");
      if (np.state.study) return;
    }
    const view = knownOptions(content.view);
    if (np.same(content.study, np.state.study)) np.set("view", view);
    else np.load(content.study, view);
    written = { study: np.state.study, view };
    newEntry = false;
    np.set("temp.unlinked", Boolean(history.state?.study));
    np.emit("opened");
  };

  Object.assign(np.commands, {
    async share() {
      const fragment = await pack({ study: np.state.study, view: np.state.view });
      const link = fragment && location.href.split("#")[0] + fragment;
      np.set("temp.unlinked", !link);
      np.set("temp.link", link);
      np.set("local.sheet", "share");
    },
    async copyLink() {
      try {
        await navigator.clipboard.writeText(np.get("temp.link"));
      } catch {
        // Pages served over plain HTTP have no clipboard object.
        document.getElementById("share-link").select();
        if (!document.execCommand("copy")) return np.say("The link is selected: copy it with the keyboard.");
      }
      np.say("Link copied.");
    },
  });

  np.on("step", () => (newEntry = true));
  np.on("change", write);
  np.on("start", () => window.addEventListener("popstate", np.openAddress));
})(window.netphase);
