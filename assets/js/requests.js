/* What goes to the server, and when: the changes that the user makes to fields, and asking again. */
(() => {
  const ONE_GESTURE_MS = 900;
  const RETRY_MS = 1500;
  const AWAY = "The server does not answer. Your study is safe; trying again…";
  const REFUSALS = {
    401: "The server wants its password again. Reload the page; the study is kept.",
    413: "That is more data than this server accepts in one request. Use the command line for it.",
  };

  // A drag is one gesture, and so is a run of key presses.
  let [gesture, lastKey] = [0, -Infinity];
  addEventListener("pointerdown", () => gesture++, true);
  addEventListener(
    "keydown",
    ({ timeStamp }) => {
      if (timeStamp - lastKey > ONE_GESTURE_MS) gesture++;
      lastKey = timeStamp;
    },
    true,
  );

  /* The controls that differ from what their fields were last given to show. `more` adds to what they show now. */
  function changes(controls, key, more = () => ({})) {
    const holders = new Map(dash_clientside.callback_context.states_list.at(-1).map((each) => [each.id.name, each]));
    return controls.flatMap(({ id: { name }, value }) => {
      const before = JSON.parse(holders.get(name).value);
      if ((value ?? before[key]) === before[key]) return [];
      const appearance = { ...before, [key]: value, ...more(value, before) };
      dash_clientside.set_props(holders.get(name).id, { "data-appearance": JSON.stringify(appearance) });
      return { name, appearance };
    });
  }

  /* The value at one of a slider's stops, with no more digits than tell it from its neighbours. */
  function valueAt(position, { span: [low, high], stops, scale }) {
    const along = position / stops;
    if (scale === "log") return { slid: Number((low * (high / low) ** along).toPrecision(3)) };
    const [value, unit] = [low + (high - low) * along, 10 ** Math.floor(Math.log10((high - low) / stops) + 1e-9)];
    return { slid: scale === "phase" ? value : Number((Math.round(value / unit) * unit).toPrecision(12)) };
  }

  const appended = (entries) => new dash_clientside.Patch().extend([], entries).build();

  netphase.enter = (entry) => dash_clientside.set_props("entered", { data: appended([entry]) });

  /* Dash calls this with the end of every callback. One that polls is made again if the server was away. */
  netphase.resolved = ({ clientside_function, inputs }, { error }) => {
    if (clientside_function) return;
    const away = Boolean(error) && !(error.status < 502);
    const poll = inputs.find(({ id }) => id.type === "poll")?.id;
    if (error && !away) netphase.say(REFUSALS[error.status] ?? `The server refused that (status ${error.status}).`, true);
    else if (away && !poll) netphase.say("The server does not answer. Your study is safe; try that again soon.", true);
    else if (away !== document.getElementById("away").hasChildNodes())
      dash_clientside.set_props("away", { children: away ? AWAY : null });
    if (away && poll) setTimeout(askAgain, RETRY_MS, poll);
  };

  function askAgain(poll) {
    const interval = dash_component_api.getLayout(poll);
    if (interval) dash_clientside.set_props(poll, { n_intervals: (interval.props.n_intervals ?? 0) + 1 });
  }

  dash_clientside.requests = {
    typed() {
      const { inputs_list, states_list } = dash_clientside.callback_context;
      const typed = changes([...inputs_list[0], ...states_list[0]], "value").map(({ name, appearance }) => ({ name, value: appearance.value }));
      const pressed = netphase.clicked().filter(({ type }) => type === "enter");
      const entries = [...typed, ...pressed].map(({ name, value }) => ({ name, value }));
      return entries.length ? appended(entries) : netphase.nothing();
    },
    slid() {
      const { set_props, Patch, callback_context } = dash_clientside;
      for (const { name, appearance } of changes(callback_context.inputs_list[0], "position", valueAt)) {
        const [[store, ...keys], note] = [appearance.at, { gesture: `${name} ${gesture}` }];
        // A number needs no reading, so unless it stands for an edit it is spared the way to the server and back.
        if (store === "edit") netphase.enter({ name, value: appearance.slid, ...note });
        else set_props(store, { data: new Patch().assign(keys, appearance.slid).build() });
        if (store === "study") set_props("change", { data: note });
      }
    },
  };
})();
