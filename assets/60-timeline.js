// Play, speed, the time slider and the date. None of it calls the server.
(() => {
  const { element, capitalised, COLOURS } = Reachwise;
  const SPEEDS = { 0.25: "¼ speed", 0.5: "½ speed", 1: "Normal speed", 2: "2× speed", 4: "4× speed" };
  const STEPS_PER_SECOND = { month: 6, season: 2, year: 1.5, winter: 1.5, period: 0.6 };
  const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -12, PageUp: 12, Home: -Infinity, End: Infinity };
  const THUMB = 18; // pixels; half of it lies beyond each end of the track

  class Timeline {
    /** The ids of its parts start with `prefix`. */
    constructor(container, scene, onChange, prefix = "") {
      container.classList.add("timeline");
      Object.assign(this, { container, scene, onChange });
      this.button = element("button", { id: `${prefix}play`, type: "button", onclick: () => this.toggle() });
      const speeds = Object.entries(SPEEDS)
        .sort((a, b) => a[0] - b[0])
        .map(([value, label]) => element("option", { value, selected: value === "1" }, label));
      this.speed = element("select", { id: `${prefix}speed`, ariaLabel: "Speed" }, ...speeds);
      this.slider = element("input", { id: `${prefix}time`, type: "range", min: 0, step: 1, ariaLabel: "Date" });
      this.slider.oninput = () => this.jumpTo(Number(this.slider.value));
      this.history = element("canvas");
      this.years = element("div", { className: "years" });
      this.date = element("output", { id: `${prefix}date`, ariaLive: "off" });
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
        "[role=slider], [role=dialog], [role=tab], .ag-root-wrapper, select, textarea, input:not(.track *, [type=checkbox])",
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
        this.stepBy(KEY_STEPS[event.key] * (event.shiftKey ? 12 : 1));
      } else if (event.key === " " && !event.target.closest("a, button, summary, [type=checkbox]")) {
        this.toggle();
      } else {
        return;
      }
      event.preventDefault();
    }

    stepBy(steps) {
      this.jumpTo(Math.round(this.scene.time) + steps);
    }

    changeSpeed(notches) {
      const { selectedIndex, length } = this.speed;
      this.speed.selectedIndex = Math.min(Math.max(selectedIndex + notches, 0), length - 1);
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
      let [before, turn] = [performance.now(), 0];
      const step = (now) => {
        const seconds = Math.min(Math.max(now - before, 0) / 1000, 0.25); // a hidden tab must not skip years
        const { frames } = this.scene;
        const isSeason = frames.steps.playback === "season";
        const pace = Number(this.speed.value) * STEPS_PER_SECOND[isSeason ? "season" : frames.steps.noun];
        before = now;
        // The season goes round: December holds for its turn, and January follows.
        turn = isSeason && this.scene.time >= this.lastMonth ? turn + seconds * pace : 0;
        const time = turn >= 1 ? 0 : Math.min(this.scene.time + seconds * pace, this.lastMonth);
        if ((time >= this.lastMonth && !isSeason) || !this.container.offsetParent) return this.jumpTo(Math.round(time));
        this.frame = requestAnimationFrame(step);
        if (frames.holds?.(time) !== false) this.setTime(time, true);
      };
      this.frame = requestAnimationFrame(step);
      Object.assign(this.button, { ariaLabel: "Pause", className: "playing" });
    }

    pause() {
      cancelAnimationFrame(this.frame);
      this.frame = null;
      Object.assign(this.button, { ariaLabel: "Play", className: "" });
    }

    /** Steps with their names: years, or the season's months. */
    ticks(width) {
      const { starts, labels, noun, playback } = this.scene.frames.steps;
      if (playback === "season") return labels.map((label, step) => [step, label.slice(0, width > 400 ? 3 : 1)]);
      const firsts = [...starts.keys()].filter((step) => noun !== "month" || Number.isInteger(starts[step]));
      const room = 4 * parseFloat(getComputedStyle(this.years).fontSize);
      const every = [1, 2, 5, 10, 20].find((gap) => (firsts.length / gap) * room < width) ?? 50;
      return firsts.map((step) => [step, Math.floor(starts[step])]).filter(([, year]) => year % every === 0);
    }

    /** What the bars show, the value of a full one, and each step's values with their colours. */
    get bars() {
      const { river, frames } = this.scene;
      if (frames.ranges) {
        const medians = frames.ranges.map((range) => Math.max((range?.[1] ?? 0) - river.colourScale.bottom, 0));
        return [
          "The river's median, through time",
          Math.max(...medians),
          medians.map((median) => [[median, COLOURS.median]]),
        ];
      }
      const most = Math.max(...frames.totals.map(({ over, atRisk }) => over + atRisk), river.totalKm / 100);
      const stack = ({ over, atRisk }) => [
        [over + atRisk, COLOURS.atRisk],
        [over, COLOURS.over],
      ];
      return ["Length of river with each outline, through time", most, frames.totals.map(stack)];
    }

    drawTrack() {
      const [width, height] = [this.history.clientWidth, this.history.clientHeight];
      if (!this.scene.frames || !width) return;
      const place = (step) => step / Math.max(this.lastMonth, 1);
      const tick = ([step, name]) => element("span", { style: `left:${100 * place(step)}%` }, name);
      this.years.replaceChildren(...this.ticks(width).map(tick));
      const [title, most, bars] = this.bars;
      Object.assign(this.history, { title, width: width * devicePixelRatio, height: height * devicePixelRatio });
      const context = this.history.getContext("2d");
      context.scale(devicePixelRatio, devicePixelRatio);
      const barWidth = Math.min(width / bars.length, THUMB);
      bars.forEach((stack, step) => {
        for (const [value, colour] of stack) {
          context.fillStyle = colour;
          context.fillRect(
            place(step) * (width - THUMB) + (THUMB - barWidth) / 2,
            height,
            barWidth,
            (-height * value) / most,
          );
        }
      });
    }
  }

  Reachwise.Timeline = Timeline;
})();
