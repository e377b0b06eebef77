/* Keeps each visible panel up to date with the state that it needs (see layouts/parts.py).
 * A panel has one request in flight at most, so answers arrive in order, and a dragged slider asks only
 * as fast as the server answers. An idle page sends nothing. */
((np) => {
  const NETWORK = ["study.format", "study.group", "study.coupling", "study.cycle", "study.time_unit", "study.sets"];
  const LOOK = ["local.theme", "local.present"];
  const panels = new Map();

  const paths = (text = "") =>
    text
      .split(" ")
      .filter(Boolean)
      .flatMap((path) => (path === "network" ? NETWORK : path));
  const alike = (a, b) => Boolean(a && b) && a.every((value, k) => np.same(value, b[k]));

  class Panel {
    constructor(node) {
      Object.assign(this, { node, name: node.dataset.panel, needs: paths(node.dataset.needs) });
      this.redraws = [...paths(node.dataset.redraws), ...(node.querySelector(".plot") ? LOOK : [])];
      this.status = document.getElementById(`${this.name}-status`);
      this.launched = null; // what a manual panel was asked to compute
      this.answered = null; // {values, drawing, state}
    }

    get manual() {
      const { manual } = this.node.dataset;
      return manual === "always" || (Boolean(manual) && np.holds(manual));
    }

    now() {
      return { values: this.needs.map(np.get), body: np.pick([...this.needs, ...paths(this.node.dataset.sends)]) };
    }

    isFor(request) {
      return alike(request?.values, this.needs.map(np.get));
    }

    get current() {
      return this.isFor(this.answered);
    }

    get blocked() {
      const first = panels.get(this.node.dataset.after);
      return Boolean(first) && !(first.current && first.answered.state === "done");
    }

    /* The request that would bring the panel up to date, if it needs one and may make it. */
    next() {
      if (this.launching && !this.blocked) [this.launched, this.answered, this.launching] = [this.now(), null, false];
      const wanted = this.manual ? this.launched : !this.blocked && !this.node.closest("[hidden]") && this.now();
      if (!wanted) return null;
      const drawing = this.redraws.map(np.get);
      const { values, drawing: drawn, state } = this.answered ?? {};
      if (alike(values, wanted.values) && (state === "cancelled" || alike(drawn, drawing))) return null;
      const body = this.redraws.reduce((all, path) => np.replaced(all, path, np.get(path)), wanted.body);
      return { values: wanted.values, drawing, body };
    }

    async update() {
      if (this.running) return this.show();
      this.running = true;
      for (let request, polls = 0; (request = this.next());) {
        this.request = request;
        this.show();
        const reply = await np.post(this.name, request.body);
        this.unfinished = reply.state === "working" ? request : null;
        if (this.request !== request) continue; // cancelled meanwhile
        this.progress = reply.state === "working" ? reply : null;
        const current = this.isFor(request);
        // A refusal of something that the user has already left behind is of no interest.
        if (current || this.manual || reply.state === "done") await this.take(request, reply, current);
        if (this.progress && (current || this.manual || reply.away)) {
          this.show();
          await np.pause(reply.away ? 2000 : Math.min(20 * ++polls, 500));
        } else polls = 0;
      }
      this.running = false;
      this.request = this.progress = null;
      // A hidden panel's job goes on, for when the user comes back. One for an older study would hold up the new.
      if (this.unfinished && !this.isFor(this.unfinished)) this.dropJob();
      this.show();
    }

    async take(request, reply, current) {
      if (reply.state !== "working") this.answered = { ...request, state: reply.state, error: reply.error };
      np.emit("answer", { name: this.name, body: request.body, reply, current });
      if (reply.figures || reply.state === "done") this.filled = true;
      this.growing = reply.state === "working" && Boolean(reply.figures);
      const applied = np.apply(reply);
      np.changed();
      await applied;
    }

    cancel() {
      if (this.request) this.answered = { ...this.request, state: "cancelled" };
      this.request = this.progress = null;
      this.launching = false;
      this.dropJob();
      np.changed();
    }

    dropJob() {
      this.unfinished = null;
      np.post("cancel", { args: { name: this.name } });
    }

    /* Another study was opened: results of the last one must not pass for outdated ones of this. */
    forget() {
      if (this.request && this.manual) this.cancel();
      this.request = this.launched = this.answered = null;
      this.filled = false;
    }

    show() {
      let state = this.answered?.state ?? "empty";
      if (this.request || this.launching || (!this.manual && !this.current)) state = "working";
      else if (this.answered && !this.current) state = "outdated";
      const { message, fraction } =
        this.progress ?? (this.blocked && panels.get(this.node.dataset.after).progress) ?? {};
      const words = {
        working: message ?? "",
        failed: this.answered?.error?.message,
        cancelled: "Cancelled.",
        outdated: "The settings have changed since this was computed.",
      };
      if (this.node.dataset.state !== state) {
        for (const node of [this.node, this.status]) node.dataset.state = state;
        this.node.setAttribute("aria-busy", state === "working");
        // An answer that comes quickly should not make the plots flicker.
        clearTimeout(this.dimming);
        this.node.classList.toggle("dimmed", ["outdated", "cancelled"].includes(state));
        if (state === "working") this.dimming = setTimeout(() => this.node.classList.add("dimmed"), 250);
      }
      this.node.classList.toggle("unfilled", this.manual && !this.filled);
      this.node.classList.toggle("growing", Boolean(this.request && this.growing));
      this.status.classList.toggle("slow", Boolean(this.progress));
      this.status.style.setProperty("--fraction", fraction ?? 0);
      np.assign(this.status.querySelector(".status-text"), "textContent", words[state] ?? "");
      if (np.get(`temp.panels.${this.name}`) !== state) np.set(`temp.panels.${this.name}`, state);
    }
  }

  np.launch = (name) => {
    const panel = panels.get(name);
    if (panel.manual) panel.launching = true;
    else panel.answered = null;
    np.changed();
  };

  np.launched = (name) => panels.get(name).launched?.body;

  np.on("start", () => np.all("[data-panel]").forEach((node) => panels.set(node.dataset.panel, new Panel(node))));
  np.on("load", () => {
    panels.forEach((panel) => panel.forget());
    const { outline, cycle, refused } = np.state.facts;
    np.set("facts", { outline, cycle, refused });
  });
  np.on("shown", () => np.state.study && panels.forEach((panel) => panel.update()));

  // A link that shows a run starts that run.
  np.on("opened", () =>
    queueMicrotask(() => {
      for (const panel of panels.values()) {
        const visible = !panel.node.closest("[hidden]");
        if (panel.node.dataset.manual === "always" && visible && !panel.current) np.launch(panel.name);
      }
    }),
  );

  np.listen("click", "[data-launch]", (button) => np.typing.then(() => np.launch(button.dataset.launch)));
  np.listen("click", "[data-cancel]", (button) => panels.get(button.dataset.cancel).cancel());
})(window.netphase);
