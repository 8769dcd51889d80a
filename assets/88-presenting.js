// The full-screen mode: only the map, its legend, a large date and the timeline, driven from the keyboard.
(() => {
  const { element, byId, zoomKeys } = Reachwise;
  const HELP_MS = 5000;
  const HELP = [
    ["Space", "play or pause"],
    ["← →", "step"],
    ["↑ ↓", "speed"],
    ["A S T", "all, season, trend"],
    ["N", "lines or nodes"],
    ["+ − 0", "zoom"],
    ["?", "these keys"],
  ];
  const setValue = (id, value) => dash_clientside.set_props(id, { value });

  class Presenting {
    constructor(layer, timeline) {
      Object.assign(this, { layer, timeline, isOn: false });
      const leave = element(
        "button",
        { type: "button", className: "button", onclick: () => this.leave() },
        "Leave (Esc)",
      );
      const lines = HELP.map(([keys, effect]) => element("span", {}, element("kbd", {}, keys), ` ${effect}`));
      byId("present-help").replaceChildren(...lines, leave);
      byId("present").addEventListener("click", () => this.enter());
      document.addEventListener("keydown", (event) => this.onKey(event), { capture: true });
      document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.leave());
      addEventListener("popstate", () => this.leave());
      for (const move of ["pointermove", "pointerdown"]) addEventListener(move, () => this.isOn && this.showHelp());
    }

    enter() {
      byId("present-name").replaceChildren(...byId("dataset-name").cloneNode(true).childNodes);
      this.switchTo(true);
      // Where full screen is refused, as on a phone, the mode fills the window.
      document.documentElement.requestFullscreen?.().catch(() => {});
      byId("time").focus();
      this.showHelp();
    }

    leave() {
      if (!this.isOn) return;
      this.switchTo(false);
      if (document.fullscreenElement) document.exitFullscreen();
      byId("present").focus();
    }

    switchTo(isOn) {
      this.isOn = isOn;
      document.documentElement.classList.toggle("presenting", isOn);
    }

    showHelp() {
      byId("present-help").classList.add("on");
      clearTimeout(this.fading);
      this.fading = setTimeout(() => byId("present-help").classList.remove("on"), HELP_MS);
    }

    get keys() {
      const { layer, timeline } = this;
      if (!this.isOn) return { f: () => this.enter() };
      return {
        ...zoomKeys(layer),
        f: () => this.leave(),
        escape: () => this.leave(),
        arrowup: () => timeline.changeSpeed(1),
        arrowdown: () => timeline.changeSpeed(-1),
        // What a presenter's remote control sends.
        pagedown: () => timeline.stepBy(1),
        pageup: () => timeline.stepBy(-1),
        a: () => setValue("playback", "all"),
        s: () => setValue("playback", "season"),
        t: () => setValue("playback", "trend"),
        n: () => setValue("view", layer.scene.view === "nodes" ? "lines" : "nodes"),
        "?": () => this.showHelp(),
      };
    }

    onKey(event) {
      const isTyping = event.target.closest(
        "input:not([type=range], [type=checkbox], [type=radio]), select, [role=dialog]",
      );
      const isElsewhere = byId("page-map").hidden || (isTyping && !this.isOn);
      const action = this.keys[event.key?.toLowerCase()];
      if (!action || !this.layer.scene.frames || isElsewhere || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      action();
    }
  }

  Reachwise.Presenting = Presenting;
})();
