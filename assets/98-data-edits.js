// Tells what the user did on the Data page from what the page did to itself. Dash reports both alike, and a report of
// the second kind would cancel the server's answer to the first.
window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  dataEdits: {
    sort(_clicks, _settings, _checked, _roles, answers, reach, station, inControls, batch) {
      const tell = (store, data) => dash_clientside.set_props(store, { data: { ...data, attempt: Date.now() } });
      const isSame = (one, other) => JSON.stringify(one ?? "") === JSON.stringify(other ?? "");
      for (const { prop_id: source, value } of dash_clientside.callback_context.triggered) {
        if (!source.startsWith("{")) continue;
        const id = JSON.parse(source.slice(0, source.lastIndexOf(".")));
        const [action, setting] = [id["data-action"], id["data-setting"]];
        if (action && value) {
          const store = { open: "data-opening", save: "data-saving", report: "data-saving" }[action];
          const chosen = { value: id.value, reach: reach ?? "", station: station ?? "", answer: answers[0] ?? "" };
          tell(store ?? "data-edit", store ? { action, batch } : { action, ...chosen });
        } else if (setting && inControls && !isSame(value, inControls[setting])) {
          dash_clientside.set_props("data-in-controls", { data: { ...inControls, [setting]: value } });
          tell("data-edit", { setting, value: value ?? null });
        } else if (value && batch?.files.some((file) => file.token === id.value && file.role !== value)) {
          tell("data-edit", { token: id.value, role: value });
        }
      }
    },

    /** The files are read only while the page is open. At first they are those of the data set that is open. */
    whenOpen(isHidden, batch, read) {
      if (!isHidden && !batch) dash_clientside.set_props("data-edit", { data: { isFirstVisit: true } });
      return isHidden || !batch || JSON.stringify(batch) === JSON.stringify(read) ? dash_clientside.no_update : batch;
    },
  },
});
