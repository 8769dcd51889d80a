// Ways round the map that need no mouse: finding a place by name, panning, and going back to the whole river.
(() => {
  const { element, byId } = Reachwise;
  const PANS = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] };

  /** Keys that work on the map and while presenting. */
  const zoomKeys = (layer) => ({
    "+": () => layer.map.zoomIn(),
    "=": () => layer.map.zoomIn(),
    "-": () => layer.map.zoomOut(),
    0: () => layer.showWholeRiver(),
  });

  class MapTools {
    constructor(layer, onChoose) {
      Object.assign(this, { layer, onChoose });
      this.names = element("datalist", { id: "station-names" });
      this.finder = element("input", { id: "find", type: "search", placeholder: "Find a station or reach" });
      Object.assign(this.finder, { ariaLabel: "Find a station or reach, by name or id", autocomplete: "off" });
      this.finder.setAttribute("list", this.names.id);
      this.finder.oninput = (event) => {
        this.finder.setCustomValidity("");
        if (!event.inputType || event.inputType === "insertReplacementText") this.find(); // taken from the list
      };
      const form = element(
        "form",
        { onsubmit: (event) => (event.preventDefault(), this.find()) },
        this.finder,
        this.names,
      );
      byId("finder").replaceChildren(form);
      byId("whole-river").addEventListener("click", () => {
        layer.showWholeRiver();
        layer.map.getContainer().focus(); // the button goes
      });
      this.takeKeys(layer.map.getContainer());
      byId("page-map").addEventListener("keydown", (event) => {
        if (event.key === "Escape" && layer.scene.selection && !event.target.closest(".mantine-Select-root"))
          onChoose(null);
      });
    }

    showRiver({ stationNames, stationIds }) {
      const option = (value, i) => element("option", { value }, value === stationIds[i] ? "" : stationIds[i]);
      this.names.replaceChildren(...stationNames.map(option));
      this.finder.value = "";
    }

    find() {
      const { river } = this.layer.scene;
      const wanted = this.finder.value.trim().toLowerCase();
      if (!river || !wanted) return;
      const among = (names, text = wanted) => names.findIndex((name) => name.toLowerCase() === text);
      const [kind, position] =
        [
          ["station", among(river.stationNames)],
          ["station", among(river.stationIds)],
          ["reach", among(river.reachIds, wanted.replace(/^reach /, ""))],
          ["station", river.stationNames.findIndex((name) => name.toLowerCase().includes(wanted))],
        ].find(([, found]) => found >= 0) ?? [];
      if (!kind) {
        this.finder.setCustomValidity("No station has that name or id, and no reach that id.");
        return void this.finder.reportValidity();
      }
      const place = { kind, position, id: river[`${kind}Ids`][position] };
      this.onChoose(place);
      this.layer.reveal(place);
    }

    /** The arrows pan only if Tab brought the focus. After a click they go on stepping through time. */
    takeKeys(container) {
      let pans = false;
      Object.assign(container, {
        tabIndex: 0,
        role: "group",
        ariaLabel: "Map. Arrows pan, + and − zoom, 0 shows all.",
      });
      container.addEventListener("focus", () => (pans = container.matches(":focus-visible")));
      container.addEventListener("keydown", (event) => {
        const zoom = zoomKeys(this.layer)[event.key];
        if (event.ctrlKey || event.metaKey || event.altKey || !(zoom || (pans && event.key in PANS))) return;
        if (zoom) zoom();
        else this.layer.panBy(PANS[event.key]);
        event.preventDefault();
        event.stopPropagation();
      });
    }
  }

  Object.assign(Reachwise, { MapTools, zoomKeys });
})();
