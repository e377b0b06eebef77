/* The address holds the study. Format 1, which every later release must open:
 *   #1.<base64url of the zlib stream of the UTF-8 JSON {"study": document, "view": {option: value}}>
 * Options that a release does not know are ignored. */
(() => {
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
    if (fragment.startsWith(TOO_BIG))
      throw new Refusal("That study was too big for a link. Ask its author for the file.");
    const [, format, data] = fragment.match(/^#(\d+)\.([\w-]+)/);
    if (format !== "1") throw new Refusal("That link comes from a newer netphase than this one.");
    const bytes = netphase.bytes(data.replace(/-/g, "+").replace(/_/g, "/"));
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

  let written = {}; // what the address stands for: study, view and hash
  let wanted = null;
  let busy = false;

  /* A dcc.Location can only add entries to the history, and a drag must not add a hundred. */
  async function write() {
    if (busy || (written.study === wanted.study && written.view === wanted.view)) return;
    busy = true;
    await new Promise((later) => setTimeout(later, PAUSE_MS)); // the plots come first
    const content = wanted;
    if (written.study === content.study && written.view === content.view) return (busy = false); // Back came first
    const push = netphase.newEntry || written.view.step !== content.view.step;
    netphase.newEntry = false;
    const fragment = await pack(content);
    written = { ...content, hash: fragment ?? `${TOO_BIG}-${Date.now()}` };
    // A study too big for a link rides in the history entry, which also outlives a reload.
    history[push ? "pushState" : "replaceState"](fragment ? null : content, "", written.hash);
    dash_clientside.set_props("address", { hash: location.hash, href: location.href });
    busy = false;
    write();
  }

  netphase.showInAddress = (study, view) => {
    if (study === written.study) netphase.newEntry = false;
    wanted = { study, view };
    write();
  };

  dash_clientside.address = {
    async open(hash, first, present) {
      const { no_update } = dash_clientside;
      if (hash === written.hash) netphase.nothing();
      let content = { study: first };
      try {
        if (history.state?.study) content = history.state;
        else if (hash.length > 1) content = await unpack(hash);
      } catch (error) {
        const damaged = "That link is damaged or was cut short, so its study could not be opened.";
        netphase.say(error instanceof Refusal ? error.message : damaged, true);
        if (present) netphase.nothing();
      }
      const view = content.view?.constructor === Object ? content.view : {};
      const study = netphase.same(content.study, present) ? present : content.study;
      [wanted, written] = [{ study, view }, { study, view, hash }];
      if (study !== present) return [study, { opened: true, launch: true }, view, no_update];
      return [no_update, no_update, view, new dash_clientside.Patch().assign(["step"], view.step ?? null).build()];
    },
    write: (view, study) => netphase.showInAddress(study, view),
    async share(study, view) {
      const fragment = await pack({ study, view });
      return [fragment ? location.href.split("#")[0] + fragment : "", !fragment, Boolean(fragment)];
    },
    async copy(clicks, link) {
      if (!clicks) return;
      try {
        await navigator.clipboard.writeText(link);
      } catch {
        // Pages served over plain HTTP have no clipboard object, which is all that dcc.Clipboard tries.
        document.getElementById("share-link").select();
        if (!document.execCommand("copy")) return netphase.say("The link is selected: copy it with the keyboard.");
      }
      netphase.say("Link copied.");
    },
  };
})();
