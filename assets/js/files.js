/* Files chosen, dropped anywhere on the page, or pasted as text. */
((np) => {
  const LARGEST = 45_000_000; // what fits a request once it is encoded

  const encoded = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
      reader.onload = () => resolve({ name: file.name, content: reader.result.split(",")[1] ?? "" });
      reader.readAsDataURL(file);
    });

  /* Several files are an .ode file and the tables that it names. */
  async function open(files) {
    if (!files.length) return;
    const models = files.length > 1 ? files.filter(({ name }) => /\.ode(\.txt)?$/i.test(name)) : files;
    if (models.length !== 1) return np.say("Choose one file, or one .ode file together with its tables.", "error");
    const [file] = models;
    if (files.reduce((sum, { size }) => sum + size, 0) > LARGEST)
      return np.say(`${file.name} is over 45 MB, more than the page takes. Use the command line for it.`, "error");
    try {
      const [upload, ...beside] = await Promise.all([file, ...files.filter((other) => other !== file)].map(encoded));
      np.set("temp.upload", { ...upload, beside });
      np.set("temp.reading", {});
      np.set("local.sheet", "upload");
    } catch (error) {
      np.say(error.message, "error");
    }
  }

  np.on("start", () => {
    const change = ({ target }) => {
      open([...target.files]);
      target.value = "";
    };
    document.body.append(np.element("input", { id: "file", type: "file", multiple: "", hidden: "", change }));
  });

  Object.assign(np.commands, { chooseFile: () => document.getElementById("file").click() });

  for (const type of ["dragover", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      if (type === "drop") open([...event.dataTransfer.files]);
    });
  }

  document.addEventListener("paste", (event) => {
    if (np.get("local.sheet") !== "upload" || event.target.matches("input, textarea")) return;
    const { files } = event.clipboardData;
    open(files.length ? [...files] : [new File([event.clipboardData.getData("text/plain")], "pasted.txt")]);
  });
})(window.netphase);
