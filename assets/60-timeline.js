// Play, speed, the time slider and the date. None of it calls the server.
(() => {
  const { element, capitalised, COLOURS } = Reachwise;
  const SPEEDS = { 0.25: "¼ speed", 0.5: "½ speed", 1: "Normal speed", 2: "2× speed", 4: "4× speed" };
  const STEPS_PER_SECOND = { month: 6, year: 1.5, winter: 1.5, period: 0.6 };
  const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -12, PageUp: 12 };

  class Timeline {
    constructor(container, scene, onChange) {
      Object.assign(this, { container, scene, onChange });
      this.button = element("button", { id: "play", type: "button", onclick: () => this.toggle() });
      const speeds = Object.entries(SPEEDS)
        .sort((a, b) => a[0] - b[0])
        .map(([value, label]) => element("option", { value, selected: value === "1" }, label));
      this.speed = element("select", { id: "speed", ariaLabel: "Speed" }, ...speeds);
      this.slider = element("input", { id: "time", type: "range", min: 0, step: 1, ariaLabel: "Date" });
      this.slider.oninput = () => this.jumpTo(Number(this.slider.value));
      this.history = element("canvas", { title: "Length of river over each limit, through time" });
      this.years = element("div", { className: "years" });
      this.date = element("output", { id: "date", ariaLive: "off" });
      const track = element("div", { className: "track" }, this.history, this.slider, this.years);
      container.replaceChildren(this.button, this.speed, track, this.date);
      new ResizeObserver(() => this.drawTrack()).observe(track);
      document.addEventListener("keydown", (event) => this.onKey(event));
      this.pause();
    }

    get lastMonth() {
      return this.scene.frames.steps.labels.length - 1;
    }

    onKey(event) {
      const belongsElsewhere = event.target.closest(
        "[role=slider], [role=dialog], select, input:not(#time, [type=checkbox])",
      );
      if (
        !this.scene.frames ||
        !this.container.offsetParent ||
        belongsElsewhere ||
        event.altKey ||
        event.ctrlKey ||
        event.metaKey
      )
        return;
      if (event.key in KEY_STEPS) {
        this.jumpTo(Math.round(this.scene.time) + KEY_STEPS[event.key] * (event.shiftKey ? 12 : 1));
      } else if (event.key === " " && !event.target.closest("button, summary, [type=checkbox]")) {
        this.toggle();
      } else {
        return;
      }
      event.preventDefault();
    }

    jumpTo(month) {
      this.pause();
      this.setTime(Math.min(Math.max(month, 0), this.lastMonth));
    }

    setTime(time, isInFrame = false) {
      this.scene.time = time;
      const date = capitalised(this.scene.frames.steps.labels[Math.round(time)]);
      if (!isInFrame || date !== this.date.textContent) {
        Object.assign(this.slider, { max: this.lastMonth, value: Math.round(time), ariaValueText: date });
        this.date.textContent = date;
      }
      this.onChange(isInFrame);
    }

    toggle() {
      if (!this.scene.frames) return;
      if (this.frame) return this.jumpTo(Math.round(this.scene.time));
      if (this.scene.time >= this.lastMonth) this.setTime(0);
      let before = performance.now();
      const step = (now) => {
        const seconds = Math.min(Math.max(now - before, 0) / 1000, 0.25); // a hidden tab must not skip years
        const time =
          this.scene.time + seconds * Number(this.speed.value) * STEPS_PER_SECOND[this.scene.frames.steps.noun];
        before = now;
        if (time >= this.lastMonth || !this.container.offsetParent) return this.jumpTo(Math.round(time));
        this.frame = requestAnimationFrame(step);
        this.setTime(time, true);
      };
      this.frame = requestAnimationFrame(step);
      Object.assign(this.button, { ariaLabel: "Pause", className: "playing" });
    }

    pause() {
      cancelAnimationFrame(this.frame);
      this.frame = null;
      Object.assign(this.button, { ariaLabel: "Play", className: "" });
    }

    drawTrack() {
      const { river, frames } = this.scene;
      const [width, height] = [this.history.clientWidth, this.history.clientHeight];
      if (!frames || !width) return;
      const place = (month) => month / Math.max(this.lastMonth, 1);
      const { starts, noun } = frames.steps;
      const firsts = [...starts.keys()].filter((step) => noun !== "month" || Number.isInteger(starts[step]));
      const every = [1, 2, 5, 10, 20].find((gap) => (firsts.length / gap) * 44 < width) ?? 50;
      const labelled = firsts.filter((step) => Math.floor(starts[step]) % every === 0);
      this.years.replaceChildren(
        ...labelled.map((step) => element("span", { style: `left:${100 * place(step)}%` }, Math.floor(starts[step]))),
      );
      Object.assign(this.history, { width: width * devicePixelRatio, height: height * devicePixelRatio });
      const context = this.history.getContext("2d");
      context.scale(devicePixelRatio, devicePixelRatio);
      const most = Math.max(...frames.totals.map(({ over, atRisk }) => over + atRisk), river.totalKm / 100);
      const barWidth = Math.min(width / starts.length, 24);
      frames.totals.forEach(({ over, atRisk }, month) => {
        for (const [km, colour] of [
          [over + atRisk, COLOURS.atRisk],
          [over, COLOURS.over],
        ]) {
          context.fillStyle = colour;
          context.fillRect(place(month) * width - barWidth / 2, height, barWidth, (-height * km) / most);
        }
      });
    }
  }

  Reachwise.Timeline = Timeline;
})();
