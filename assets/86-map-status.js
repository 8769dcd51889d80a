// What the Map page says about the fit: its messages, the df beside each slider, and the wait for it.
(() => {
  const { element, byId } = Reachwise;

  function showMessages(warnings, problem) {
    const boxes = warnings.map((text) => element("div", { className: "warning" }, text));
    const summary = element("summary", {}, `${warnings[0]} (${boxes.length - 1} more)`);
    const gathered =
      boxes.length > 2 ? [element("details", { className: "warning" }, summary, ...boxes.slice(1))] : boxes;
    byId("fit-messages").replaceChildren(
      ...(problem ? [element("div", { className: "problem", role: "alert" }, problem)] : gathered),
    );
  }

  function showFit({ line, notes, warnings, df, request }) {
    byId("fit-line").textContent = byId("fit-line").title = line;
    byId("about-fit").replaceChildren(...notes.map((note) => element("li", {}, note)));
    showMessages(warnings);
    for (const slider of document.querySelectorAll("#sliders .df-slider")) {
      const { term } = slider.dataset;
      const text = (value) =>
        term === "mixture" ? `${Math.round(100 * value)}%` : `${value.toFixed(value < 100 ? 1 : 0)} df`;
      slider.querySelector("button").classList.toggle("set", term in request.df);
      slider.querySelector(".df").textContent = term in df ? text(df[term]) : "";
    }
  }

  /** `doing` is null when there is nothing to wait for. */
  function showWait(doing, canCancel) {
    if (!byId("busy")) return;
    byId("busy").classList.toggle("on", Boolean(doing));
    byId("cancel-fit").hidden = !canCancel;
    if (doing && byId("busy-text").textContent !== doing) byId("busy-text").textContent = doing;
  }

  Reachwise.status = { showMessages, showFit, showWait };
})();
