// The long profile. It is plain SVG, since it is drawn again at every step of the time slider.
(() => {
  const { element, km } = Reachwise;
  const EDGE = { left: 52, right: 44, top: 8, bottom: 58 };
  const JOIN_HEIGHT = 20;
  const LABELLED_SHARE = 0.15;
  const LABEL_GAP = 34;

  function shape(tag, attributes, text = "") {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    return made;
  }

  /** Round numbers from zero to `top`, at most about `most` of them. */
  function ticks(top, most) {
    const power = 10 ** Math.floor(Math.log10(top / most));
    const gap = power * [1, 2, 5, 10].find((factor) => top / (power * factor) <= most);
    return Array.from({ length: Math.floor(top / gap) + 1 }, (_, tick) => Number((tick * gap).toPrecision(6)));
  }

  class Profile {
    /** `onPoint` hears of the reach that the pointer or the keys are on. */
    constructor(onPoint) {
      this.onPoint = onPoint;
      this.svg = shape("svg", { role: "img", tabindex: 0 });
      this.keys = element("ul");
      this.readout = element("p", { role: "status" });
      const parts = [element("h2", {}, "Long profile"), this.keys, element("div", {}, this.svg), this.readout];
      this.element = element("section", { id: "compare-profile", hidden: true }, ...parts);
      new ResizeObserver(() => this.draw()).observe(this.svg.parentNode);
      this.svg.onpointermove = this.svg.onpointerdown = (event) => {
        const at = this.kmAt(event.clientX - this.svg.getBoundingClientRect().left);
        this.point(this.path.edges.findLastIndex((edge) => edge <= at));
      };
      this.svg.onkeydown = (event) => {
        const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
        if (!move) return;
        event.preventDefault();
        this.point((this.place ?? -1) + move);
      };
    }

    /** `maps` is one map, or the maps before and after a cut. */
    show(path, maps, unit) {
      this.element.hidden = !path;
      if (path !== this.path) this.place = null;
      Object.assign(this, { path, maps, unit });
      if (!path) return;
      const [first] = maps;
      let top = 1.08 * (first.river.limits.at(-1) ?? 0);
      for (const step of first.steps.labels.keys()) {
        for (const reach of path.reaches) top = Math.max(top, first.mean(step, reach) + first.margin(step, reach) || 0);
      }
      this.top = 1.08 * top || 1;
      const keys = [
        ["mean", maps[1] ? "As it is" : "Estimated mean"],
        maps[1] && ["after", "After the cut"],
        ["band", "90% range of the mean"],
        first.river.limits.length && ["limit-1", `Limits (${unit.label})`],
        ["far", "Far from data"],
        ["sample", `Station: mean of the ${first.steps.noun}'s samples`],
        ["join", "Confluence: share of the flow that joins"],
      ];
      this.keys.replaceChildren(
        ...keys.filter(Boolean).map(([className, text]) => element("li", {}, element("i", { className }), text)),
      );
      this.svg.ariaLabel =
        `${first.river.substance} along the ${km(path.edges.at(-1))} from the source to the outlet. ` +
        "The up and down arrow keys read out each reach.";
    }

    point(place) {
      place = Math.min(Math.max(place, 0), this.path.reaches.length - 1);
      if (place === this.place) return;
      this.place = place;
      this.onPoint(this.path.reaches[place]);
      this.draw();
    }

    draw(step = this.step) {
      const { clientWidth: width, clientHeight: height } = this.svg.parentNode;
      this.step = step;
      if (!this.path || !width) return;
      const length = this.path.edges.at(-1) || 1;
      const [across, foot] = [width - EDGE.left - EDGE.right, height - EDGE.bottom];
      this.x = (at) => EDGE.left + (across * at) / length;
      this.y = (value) => foot - ((foot - EDGE.top) * Math.min(Math.max(value, 0), this.top)) / this.top;
      this.kmAt = (pixel) => (length * (pixel - EDGE.left)) / across;
      const parts = [
        this.axes(length, width, foot),
        this.marker(foot),
        this.joins(foot),
        this.lines(),
        this.stations(),
      ];
      this.svg.replaceChildren(...parts.flat());
      if (this.readout.textContent !== this.describe()) this.readout.textContent = this.describe();
    }

    axes(length, width, foot) {
      const { x, y, unit } = this;
      const { substance, limits } = this.maps[0].river;
      const rule = (value, kind) => shape("path", { class: kind, d: `M${x(0)} ${y(value)}H${x(length)}` });
      const below = foot + JOIN_HEIGHT;
      return [
        ticks(this.top / unit.toNO3, Math.max(foot / 45, 4)).flatMap((tick) => [
          rule(tick * unit.toNO3, "grid"),
          shape("text", { x: x(0) - 6, y: y(tick * unit.toNO3) + 4, class: "end" }, tick),
        ]),
        ticks(length, width / 80).flatMap((tick) => [
          shape("path", { class: "grid", d: `M${x(tick)} ${EDGE.top}V${below + 4}` }),
          shape("text", { x: x(tick), y: below + 16 }, tick),
        ]),
        limits.flatMap((limit, i) => [
          rule(limit, `limit limit-${i}`),
          shape("text", { x: x(length) + 5, y: y(limit) + 4, class: `limit-${i}` }, [unit.atRisk, unit.limit][i]),
        ]),
        shape("text", { x: x(length / 2), y: below + 33 }, "Distance from the source (km)"),
        shape("text", { transform: `translate(12 ${below / 2}) rotate(-90)` }, `${substance} (${unit.label})`),
      ].flat();
    }

    marker(foot) {
      if (this.place === null) return [];
      const [from, to] = [0, 1].map((end) => this.x(this.path.edges[this.place + end]));
      return shape("rect", {
        class: "marker",
        x: from - 1,
        width: to - from + 2,
        y: EDGE.top,
        height: foot - EDGE.top,
      });
    }

    /** A tick under the axis for each tributary, as long as its share. The largest get a label, where there is room. */
    joins(foot) {
      const { joins } = this.path;
      const d = joins.map(([, at, share]) => `M${this.x(at)} ${foot}v${2 + (JOIN_HEIGHT - 2) * Math.sqrt(share)}`);
      const labelled = [];
      for (const [, at, share] of joins.filter((join) => join[2] >= LABELLED_SHARE).sort((a, b) => b[2] - a[2])) {
        const isFree = labelled.every(([other]) => Math.abs(other - this.x(at)) > LABEL_GAP);
        if (isFree && this.x(at) + LABEL_GAP < this.x(this.path.edges.at(-1))) labelled.push([this.x(at), share]);
      }
      const labels = labelled.map(([x, share]) =>
        shape("text", { x: x + 3, y: foot + 15, class: "share" }, `${Math.round(100 * share)}%`),
      );
      return [shape("path", { class: "join", d: d.join("") }), ...labels];
    }

    /** A reach has one value from end to end, so a line is a flight of steps. */
    lines() {
      const { x, y, step, maps, path } = this;
      const [band, drawn] = [[], maps.map(() => ({ near: [], far: [] }))];
      path.reaches.forEach((reach, place) => {
        const [from, to] = [x(path.edges[place]), x(path.edges[place + 1])];
        const [mean, margin] = [maps[0].mean(step, reach), maps[0].margin(step, reach)];
        if (!isNaN(mean)) band.push(`M${from} ${y(mean - margin)}H${to}V${y(mean + margin)}H${from}Z`);
        maps.forEach((map, which) => {
          const [here, above] = [map.mean(step, reach), place ? map.mean(step, path.reaches[place - 1]) : NaN];
          const isFar = map.isFar(step, reach);
          const goesOn = !isNaN(above) && isFar === map.isFar(step, path.reaches[place - 1]);
          const start = goesOn ? "" : `M${from} ${y(isNaN(above) ? here : above)}`;
          if (!isNaN(here)) drawn[which][isFar ? "far" : "near"].push(`${start}V${y(here)}H${to}`);
        });
      });
      const lines = drawn.flatMap((parts, which) =>
        Object.entries(parts).map(([kind, d]) =>
          shape("path", { class: `${["mean", "after"][which]} ${kind}`, d: d.join("") }),
        ),
      );
      return [shape("path", { class: "band", d: band.join("") }), ...lines.reverse()];
    }

    /** A station with no sample lies hollow on the axis, and one above the chart points up from its top. */
    stations() {
      return this.path.stations.map(([station, at]) => {
        const { value, count } = this.maps[0].sample(this.step, station);
        const outline = value > this.top ? "m0 -6l6 10h-12z" : "m0 -5l5 5l-5 5l-5 -5z";
        const d = `M${this.x(at)} ${this.y(count ? value : 0)}${outline}`;
        return shape("path", { class: count ? "sample" : "sample none", d });
      });
    }

    describe() {
      if (this.place === null) return "Point along the profile for each reach's figures.";
      const { path, place, maps, unit, step } = this;
      const [{ river }, reach, [from, to]] = [maps[0], path.reaches[place], path.edges.slice(place, place + 2)];
      const estimates = maps.map((map) => map.estimate(unit, step, reach)).join(", after the cut ");
      const joins = path.joins
        .filter(([, at]) => at === from)
        .map(
          ([other, , share]) => `Reach ${river.reachIds[other]} joins with ${Math.round(100 * share)}% of the flow.`,
        );
      const stations = path.stations
        .filter(([, at]) => from <= at && at <= to)
        .map(
          ([position]) =>
            `${river.stationNames[position]}: ${maps[0].sampled(unit, step, { kind: "station", position })}.`,
        );
      const where = `Reach ${river.reachIds[reach]}, km ${from.toFixed(1)} to ${to.toFixed(1)}`;
      return [`${where}: ${estimates} (${unit.label}).`, ...joins, ...stations].join(" ");
    }

    finding(step) {
      const { path, maps, unit } = this;
      const known = path.reaches.map((reach) => maps[0].mean(step, reach)).filter((mean) => !isNaN(mean));
      const way = `the ${km(path.edges.at(-1))} from the source at reach ${maps[0].river.reachIds[path.reaches[0]]}`;
      if (!known.length) return `in ${maps[0].dateAt(step)} there is no estimate on ${way}.`;
      const range = `from ${unit.number(Math.min(...known))} to ${unit.text(Math.max(...known))}`;
      const said = `in ${maps[0].dateAt(step)}, on ${way}, the estimated mean ranges ${range}.`;
      const over = (level) =>
        path.reaches.reduce((sum, reach) => sum + maps[0].river.km[reach] * (maps[0].casing(step, reach) >= level), 0);
      if (over(2)) return `${said} It is over ${unit.limit} on ${km(over(2))}.`;
      return over(1) ? `${said} It is over ${unit.atRisk} on ${km(over(1))}.` : said;
    }
  }

  Reachwise.compare.Profile = Profile;
})();
