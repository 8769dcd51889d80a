// The parts of the Map page's view that are not Dash's controls: df, date, selection, centre and zoom.
(() => {
  const { address } = Reachwise;
  const MOST_ZOOM = 17;
  const toNumber = (text) => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : NaN);

  /** Until the map is there, a part keeps the text that it came with. */
  function hold(key, { read, parse, seed }) {
    let asGiven = null;
    address.hold(key, {
      ofData: true,
      read: () => (Reachwise.layer?.scene.frames ? read(Reachwise.layer, Reachwise.layer.scene) : asGiven),
      parse,
      seed(value, propsOf) {
        asGiven = new URLSearchParams(location.search).get(key);
        seed?.(value, propsOf);
      },
    });
  }

  // A link without df opens on those of the server's project, if it has one.
  hold("df", {
    read: (_, { request }) =>
      Object.entries(request.df)
        .map((pair) => pair.join(":"))
        .join("~") || (Reachwise.firstMap.isSaved ? "auto" : null),
    parse(text) {
      if (text === "auto") return {};
      const pairs = text.split("~").map((pair) => /^(.+):(.+)$/.exec(pair) ?? []);
      const df = pairs.map(([, term, value]) => [term, toNumber(value)]);
      return df.every(([, value]) => value >= 0) ? Object.fromEntries(df) : undefined;
    },
    seed: (df, propsOf) => (propsOf("wanted-df").data = df),
  });

  // The first month of the step. The season lies in the year 0000.
  hold("date", {
    read(_, { frames, time }) {
      const months = Math.round(12 * frames.steps.starts[Math.round(time)]);
      return `${`${Math.floor(months / 12)}`.padStart(4, "0")}-${`${(months % 12) + 1}`.padStart(2, "0")}`;
    },
    parse(text) {
      const [, year, month] = /^(\d{4})-(0[1-9]|1[0-2])$/.exec(text) ?? [];
      return year && Number(year) + (month - 1) / 12;
    },
  });

  hold("place", {
    read: (_, { selection }) => selection && `${selection.kind}:${selection.id}`,
    parse(text) {
      const [, kind, id] = /^(reach|station):(.+)$/s.exec(text) ?? [];
      return kind && { kind, id };
    },
  });

  hold("at", {
    read({ map, userHasMoved }) {
      const { lat, lng } = map.getCenter().wrap();
      return userHasMoved ? [lat.toFixed(5), lng.toFixed(5), map.getZoom().toFixed(2)].join(",") : null;
    },
    parse(text) {
      const [lat, lng, zoom, ...more] = text.split(",").map(toNumber);
      const isOnEarth = Math.abs(lat) <= 90 && Math.abs(lng) <= 180 && zoom >= 0 && zoom <= MOST_ZOOM;
      return isOnEarth && !more.length ? { centre: [lat, lng], zoom } : undefined;
    },
  });
})();
