// What the map says in words: the finding, a place's figures, and the legend.
(() => {
  const { element, COLOURS, nodeRadius } = Reachwise;

  function km(length) {
    return length < 0.1 ? "under 0.1 km" : `${length.toLocaleString("en-GB", { maximumFractionDigits: length < 10 ? 1 : 0 })} km`;
  }

  function finding({ river, frames, time, unit }) {
    const month = Math.round(time);
    const { over, atRisk, unknown, far } = frames.totals[month];
    const when = `${river.simulated ? "Simulated data: in" : "In"} ${frames.steps.labels[month]}`;
    if (unknown > 0.9999 * river.totalKm) return `${when} this method has no samples to make a map from.`;
    const limit = `${unit.limit} ${unit.label}`;
    let said = `no reach has an estimated mean over ${unit.atRisk} ${unit.label}`;
    if (over) {
      said = `the estimated mean is over ${limit} on ${km(over)} of ${km(river.totalKm)}`;
      if (atRisk) said += `, and over ${unit.atRisk} on a further ${km(atRisk)}`;
    } else if (atRisk) {
      said = `no reach has an estimated mean over ${limit}, and ${km(atRisk)} of ${km(river.totalKm)} is over ${unit.atRisk}`;
    }
    const doubts = [far && `${km(far)} of that is far from data`, unknown && `${km(unknown)} has no estimate`].filter(Boolean);
    return `${when} ${said}${doubts.length ? ` (${doubts.join("; ")})` : ""}.`;
  }

  /** A heading, and then lines of text. */
  function describePlace({ river, frames, time, unit }, { kind, position, id }) {
    const month = Math.round(time);
    if (!frames) return [id];
    if (kind === "station") {
      const { value, count, sign } = frames.sample(month, position);
      const result = `${["< ", "", "> "][sign + 1]}${unit.text(value)}`;
      const line = !count ? `No sample this ${frames.steps.noun}` : count > 1 ? `Mean of ${count} samples: ${result}` : `Sample: ${result}`;
      return [river.stationNames[position], line];
    }
    const mean = frames.mean(month, position);
    if (!(mean >= 0)) return [`Reach ${id}`, `No estimate this ${frames.steps.noun}`];
    const chance = frames.chance(month, position);
    return [
      `Reach ${id}`,
      `Estimated mean ${unit.number(mean)} ± ${unit.text(frames.margin(month, position))}`,
      `Chance that ${frames.subject} is over ${unit.limit}: ${chance < 1 ? "under 1" : chance > 99 ? "over 99" : chance}%`,
      ...(frames.isFar(month, position) ? ["Far from data: treat with caution"] : []),
    ];
  }

  function ticks({ scale, show, unit, river }) {
    if (show === "chance") return [0, 10, 25, 50, 75, 100].map((value) => ({ value, label: `${value}%` }));
    const limits = show === "mean" ? river.limits.map((value, i) => ({ value, label: [unit.atRisk, unit.limit][i], limit: i })) : [];
    const chosen = [...limits];
    const isClear = (value) => chosen.every((tick) => Math.abs(scale.place(tick.value) - scale.place(value)) > 0.11);
    if (isClear(scale.top)) chosen.push({ value: scale.top, label: `${Number((scale.top / unit.toNO3).toPrecision(3))}+` });
    for (const round of [0, 100, 10, 20, 5, 30, 1, 2]) {
      const value = round * unit.toNO3;
      if (value < scale.top && isClear(value)) chosen.push({ value, label: `${round}` });
    }
    return chosen;
  }

  function legend(scene, view) {
    const { scale, show, unit, overlays, river } = scene;
    const title = {
      mean: `Estimated mean nitrate (${unit.label})`,
      chance: `Chance that ${scene.frames?.subject ?? "a sample"} is over ${unit.limit} ${unit.label}`,
      margin: `Uncertainty of the mean (± ${unit.label}, 90%)`,
    }[show];
    const marks = ticks(scene).map(({ value, label, limit }) =>
      element("span", { className: limit === undefined ? "" : `limit limit-${limit}`, style: `left:${100 * scale.place(value)}%` }, label),
    );
    const ramp = element("div", { className: "ramp", style: `background:linear-gradient(90deg,${scale.colours})` }, ...marks);
    const key = (kind, text, properties = {}) => element("li", properties, element("i", { className: kind }), text);
    const diameter = 2 * nodeRadius(view, river, river.limits[1]);
    const node = element("i", { className: "node", style: `width:${diameter}px;height:${diameter}px` });
    const keys = [
      overlays.includes("over50") && key("over", `Over ${unit.limit}`),
      overlays.includes("over40") && key("at-risk", `Over ${unit.atRisk}`),
      overlays.includes("stations") && key("station sampled", `Sampled this ${scene.frames?.steps.noun ?? "month"}`),
      overlays.includes("stations") && key("station", "Not sampled"),
      key(scene.view === "nodes" ? "far-node" : "far", "Far from data", { title: `Where ${river.farRule}` }),
      scene.frames?.totals.some(({ unknown }) => unknown) && key("unknown", "No estimate"),
      overlays.includes("fade") && key("faded", "Less certain"),
      scene.view === "nodes" && element("li", {}, node, `Radius at ${unit.limit}`),
    ];
    return [
      element("div", {}, element("strong", {}, title), ramp),
      element("ul", { style: `--over:${COLOURS.over};--at-risk:${COLOURS.atRisk}` }, ...keys.filter(Boolean)),
    ];
  }

  Object.assign(Reachwise, { finding, describePlace, legend });
})();
