/* The Design step's own input, and the graph's colours while the best elements are on view. */
((np) => {
  const CUSTOM = "study.forcing.custom";
  const LARGEST = 8 * 2 ** 20;
  const choose = () => document.getElementById("samples-file").click();

  // Each shape has its own settings, so a new shape starts afresh.
  np.derived["knob.custom"] = {
    get: () => np.get(`${CUSTOM}.shape`) ?? "biphasic",
    set: (shape) => {
      if (shape === "samples") choose();
      else np.set(CUSTOM, { shape });
      np.changed();
    },
  };
  np.commands.chooseSamples = choose;

  function change({ target }) {
    const [file] = target.files;
    target.value = "";
    if (!file) return;
    if (file.size > LARGEST) return np.say(`${file.name} is too large for one period of an input.`, "error");
    const reader = new FileReader();
    reader.onerror = () => np.say(`${file.name} could not be read.`, "error");
    reader.onload = () => np.act("samples", { name: file.name, content: reader.result.split(",")[1] ?? "" });
    reader.readAsDataURL(file);
  }

  np.on("start", () =>
    document.body.append(np.element("input", { id: "samples-file", type: "file", hidden: "", change })),
  );

  np.on("change", () => {
    const marks = np.get("view.design") === "rank" ? np.get("facts.merit") : undefined;
    if (marks !== np.get("facts.marks.design")) np.set("facts.marks.design", marks);
  });
})(window.netphase);
