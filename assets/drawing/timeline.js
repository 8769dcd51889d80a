// Play, speed, the time slider and the date. None of it calls the server.
import { element, hasModifier, isFrom, sizeCanvas } from "../shared/dom.js";
import { capitalised, clamp } from "../shared/values.js";
/** @import { Frames } from "./frames.js" */
/** @import { Display, Steps } from "./payloads.js" */
/** @typedef {{ frames: (Frames & { holds(time: number): boolean })?, time: number }} Clock */

const SPEEDS = { "¼ speed": 0.25, "½ speed": 0.5, "Normal speed": 1, "2× speed": 2, "4× speed": 4 };
/** @type {Record<string, number>} */
const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -12, PageUp: 12, Home: -Infinity, End: Infinity };
/** The way to the next marked step. Brackets need AltGr on many keyboards. @type {Record<string, number>} */
const KEY_MARKS = { "[": -1, "]": 1, e: 1, E: -1 };
const HAS_OWN_KEYS =
  "[role=slider], [role=dialog], [role=tab], .ag-root-wrapper, select, textarea, input:not(.track *, [type=checkbox])";
const THUMB = 18; // pixels; half of it lies beyond each end of the track
const MARK = { half: 3.5, height: 6, row: 8 };

export class Timeline {
  /** The request for the next screen frame, while it plays. */
  playing = 0;
  history = element("canvas");
  years = element("div", { className: "years" });
  markKey = element("span");
  markButtons = [-1, 1].map((way) =>
    element("button", { type: "button", onclick: () => this.jumpToMark(way) }, way < 0 ? "‹" : "›"),
  );
  marks = element("div", { className: "marks", hidden: true }, this.markKey, ...this.markButtons);

  /**
   * The ids of its parts start with `prefix`. `onChange` hears whether the change is within a frame of playback.
   * @param {HTMLElement} container @param {Clock} clock @param {(isInFrame: boolean) => void} onChange
   */
  constructor(container, clock, onChange, prefix = "") {
    this.container = container;
    this.clock = clock;
    this.onChange = onChange;
    this.button = element("button", { id: `${prefix}play`, type: "button", onclick: () => this.toggle() });
    const speeds = Object.entries(SPEEDS).map(([label, speed]) =>
      element("option", { value: `${speed}`, selected: speed === 1 }, label),
    );
    this.speed = element("select", { id: `${prefix}speed`, ariaLabel: "Speed" }, ...speeds);
    this.slider = element("input", { id: `${prefix}time`, type: "range", min: "0", step: "1", ariaLabel: "Date" });
    this.slider.oninput = () => this.jumpTo(Number(this.slider.value));
    this.date = element("output", { id: `${prefix}date`, ariaLive: "off" });
    const track = element("div", { className: "track" }, this.history, this.slider, this.years);
    container.classList.add("timeline");
    container.replaceChildren(
      this.button,
      this.speed,
      track,
      element("div", { className: "when" }, this.date, this.marks),
    );
    new ResizeObserver(() => this.drawTrack()).observe(track);
    document.addEventListener("keydown", (event) => this.onKey(event));
    this.pause();
  }

  get lastStep() {
    return (this.clock.frames?.count ?? 1) - 1;
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (!this.clock.frames || !this.container.offsetParent || isFrom(event, HAS_OWN_KEYS) || hasModifier(event)) return;
    if (event.key in KEY_STEPS) this.stepBy(KEY_STEPS[event.key] * (event.shiftKey ? 12 : 1));
    else if (event.key in KEY_MARKS) this.jumpToMark(KEY_MARKS[event.key]);
    else if (event.key === " " && !isFrom(event, "a, button, summary, [type=checkbox]")) this.toggle();
    else return;
    event.preventDefault();
  }

  /** @param {number} steps */
  stepBy(steps) {
    this.jumpTo(Math.round(this.clock.time) + steps);
  }

  /** The marked steps are those with a measured exceedance. @param {number} way 1 for the next, -1 for the previous */
  jumpToMark(way) {
    const [steps, now] = [this.clock.frames?.display.timeline.marks.steps ?? [], Math.round(this.clock.time)];
    const step = way > 0 ? steps.find((own) => own > now) : steps.findLast((own) => own < now);
    if (step !== undefined) this.jumpTo(step);
  }

  /** @param {number} notches */
  changeSpeed(notches) {
    this.speed.selectedIndex = clamp(this.speed.selectedIndex + notches, 0, this.speed.length - 1);
  }

  /** @param {number} step */
  jumpTo(step) {
    this.pause();
    this.setTime(clamp(step, 0, this.lastStep));
  }

  /** @param {number} time */
  setTime(time, isInFrame = false) {
    if (!this.clock.frames) return;
    this.clock.time = time;
    const date = capitalised(this.clock.frames.steps.labels[Math.round(time)]);
    if (!isInFrame || date !== this.date.textContent) {
      Object.assign(this.slider, { max: this.lastStep, value: Math.round(time), ariaValueText: date });
      this.date.textContent = date;
    }
    this.onChange(isInFrame);
  }

  toggle() {
    const { clock } = this;
    if (!clock.frames) return;
    if (this.playing) return this.stepBy(0);
    if (clock.time >= this.lastStep) this.setTime(0);
    let [before, turn] = [performance.now(), 0];
    /** @param {number} now */
    const advance = (now) => {
      if (!clock.frames) return this.pause();
      const seconds = clamp((now - before) / 1000, 0, 0.25); // a hidden tab must not skip years
      const steps = seconds * Number(this.speed.value) * clock.frames.display.timeline.stepsPerSecond;
      const isSeason = clock.frames.steps.playback === "season";
      before = now;
      // The season goes round: December holds for its turn, and January follows.
      turn = isSeason && clock.time >= this.lastStep ? turn + steps : 0;
      const time = turn >= 1 ? 0 : Math.min(clock.time + steps, this.lastStep);
      if ((time >= this.lastStep && !isSeason) || !this.container.offsetParent) return this.jumpTo(Math.round(time));
      this.playing = requestAnimationFrame(advance);
      if (clock.frames.holds(time)) this.setTime(time, true);
    };
    this.playing = requestAnimationFrame(advance);
    Object.assign(this.button, { ariaLabel: "Pause", className: "playing" });
  }

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = 0;
    Object.assign(this.button, { ariaLabel: "Play", className: "" });
  }

  /** Steps with their names: years, or the season's months. @param {Steps} steps @param {number} width */
  ticks({ starts, labels, noun, playback }, width) {
    if (playback === "season")
      return labels.map((label, step) => ({ step, name: label.slice(0, width > 400 ? 3 : 1) }));
    const firsts = [...starts.keys()].filter((step) => noun !== "month" || Number.isInteger(starts[step]));
    const room = 4 * parseFloat(getComputedStyle(this.years).fontSize);
    const every = [1, 2, 5, 10, 20].find((gap) => (firsts.length / gap) * room < width) ?? 50;
    const named = firsts.filter((step) => Math.floor(starts[step]) % every === 0);
    return named.map((step) => ({ step, name: `${Math.floor(starts[step])}` }));
  }

  drawTrack() {
    const [{ frames }, { clientWidth: width, clientHeight: height }] = [this.clock, this.history];
    if (!frames || !width) return;
    const gap = 1 / Math.max(this.lastStep, 1);
    const ticks = this.ticks(frames.steps, width);
    this.years.replaceChildren(
      ...ticks.map(({ step, name }) => element("span", { style: `left:${100 * step * gap}%` }, name)),
    );
    this.history.title = frames.display.timeline.title;
    const [context, barWidth] = [sizeCanvas(this.history, width, height), Math.min(width / frames.count, THUMB)];
    for (let step = 0; step < frames.count; step++) {
      const left = step * gap * (width - THUMB) + (THUMB - barWidth) / 2;
      for (const { colour, heights } of frames.display.timeline.bars) {
        context.fillStyle = colour;
        context.fillRect(left, height, barWidth, (MARK.row - height) * heights[step]);
      }
    }
    this.drawMarks(context, frames.display.timeline.marks, (step) => step * gap * (width - THUMB) + THUMB / 2);
  }

  /**
   * @param {CanvasRenderingContext2D} context @param {Display["timeline"]["marks"]} marks
   * @param {(step: number) => number} xOf
   */
  drawMarks(context, { steps, key, colour }, xOf) {
    context.fillStyle = colour;
    context.beginPath();
    for (const x of steps.map(xOf)) {
      context.moveTo(x, MARK.height);
      for (const side of [-MARK.half, MARK.half]) context.lineTo(x + side, 0);
    }
    context.fill();
    this.marks.hidden = !steps.length;
    this.markKey.replaceChildren(element("i", { style: `background:${colour}` }), key);
    for (const [which, button] of this.markButtons.entries()) {
      button.ariaLabel = `${["Previous", "Next"][which]}: ${key.toLowerCase()}`;
      button.title = `${button.ariaLabel} (${["Shift+E", "E"][which]})`;
    }
  }
}
