/* Undo, redo and reset. Every change of the study passes here, with its note: see callbacks/changes.py. */
(() => {
  const DEPTH = 100;
  const [past, future] = [[], []];
  let [present, opened, lastNote] = [null, null, {}];

  function travel(from, to) {
    if (!from.length) return present;
    to.push(present);
    return from.pop();
  }

  function remember(study, note) {
    if (!present || netphase.same(study, present)) return;
    future.length = 0;
    if (note.gesture && note.gesture === lastNote.gesture) return;
    past.push(present);
    past.splice(0, past.length - DEPTH);
    netphase.newEntry = true;
    document.querySelector(".toast.bad #toast-close")?.click();
  }

  dash_clientside.undo = {
    record(study, _undo, _redo, _reset, _undoLast, change, network, view) {
      const { no_update } = dash_clientside;
      const [button] = netphase.clicked();
      let note = change === lastNote ? {} : change; // any callback may set the study, and need not leave a note
      if (button === "reset") [study, note] = [opened, { opened: true }];
      if (button && button !== "reset") {
        [study, note] = [button === "redo" ? travel(future, past) : travel(past, future), {}];
        netphase.newEntry = true;
      } else remember(study, note);
      [present, lastNote] = [study, note];
      if (note.opened) [opened, netphase.afresh] = [study, true];
      const { title, forcing, ...rest } = study;
      document.title = title ? `${title} · netphase` : "netphase";
      netphase.showInAddress(study, view);
      netphase.markDriven(study);
      const moves = { undo: past.length, redo: future.length, reset: !netphase.same(study, opened) };
      return [
        button ? study : no_update,
        note === change ? no_update : note,
        note.opened ? { step: note.launch ? (view.step ?? null) : null } : no_update,
        note.opened || button ? null : no_update,
        netphase.same(rest, network) && !note.opened ? no_update : rest,
        ...Object.entries(moves).map(([id, can]) => (document.getElementById(id).disabled === !can ? no_update : !can)),
      ];
    },
  };

  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches("input, textarea"))
      return;
    event.preventDefault();
    document.getElementById(key === "y" || event.shiftKey ? "redo" : "undo").click();
  });
})();
