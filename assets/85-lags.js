// The Rain and flow page. Moving between a fit's curves never calls the server.
window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  lags: {
    /** Nothing is asked for until the page is open. */
    request(isHidden, upload, varies_with, lags, missing_rain, time, rain, flow, date_order, decimal, asked) {
      const request = { upload, varies_with, lags: lags ?? "", missing_rain, time, rain, flow, date_order, decimal };
      return isHidden || JSON.stringify(request) === JSON.stringify(asked) ? dash_clientside.no_update : request;
    },
    /** The check on unseen flow waits for the fit, and goes with it. */
    fitted([request = null], checked) {
      const isSame = JSON.stringify(request) === JSON.stringify(checked ?? null);
      return [isSame ? dash_clientside.no_update : request, !request];
    },
    /** The df that are set by hand, and each slider's value, label and reset button. */
    setDf(values, _clicks, automatic) {
      const { inputs_list, triggered_id } = dash_clientside.callback_context;
      const terms = inputs_list[0].map((input) => input.id.term);
      const isReset = (term) => triggered_id?.lags === "df-reset" && triggered_id.term === term;
      const df = terms.map((term, i) => (isReset(term) ? automatic[term] : values[i]));
      const isSet = terms.map((term, i) => Math.abs(df[i] - automatic[term]) > 1e-6);
      return [
        Object.fromEntries(terms.map((term, i) => [term, df[i]]).filter((_, i) => isSet[i])),
        terms.map((term) => (isReset(term) ? automatic[term] : dash_clientside.no_update)),
        df.map((value) => `${value.toFixed(1)} df`),
        isSet.map((set) => (set ? "set" : "")),
      ];
    },
    showCurve(curves, place, click) {
      if (!curves) return Array(4).fill(dash_clientside.no_update);
      const asNumber = (y) => (typeof y === "string" ? Date.parse(y.replace(" ", "T")) : y);
      const isClick = click && dash_clientside.callback_context.triggered_id?.lags === "surface";
      const away = curves.places.map((y) => (isClick ? Math.abs(asNumber(y) - asNumber(click.points[0].y)) : 0));
      const row = isClick ? away.indexOf(Math.min(...away)) : Math.min(place, curves.rows.length - 1);
      const [curve, surface] = structuredClone([curves.curve, curves.surface]);
      curve.data.forEach((trace, i) => (trace.y = curves.rows[row][i]));
      const y = curves.places[row];
      const line = { color: "#d9620f", width: 2 };
      surface.layout.shapes = [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line }];
      curve.layout.uirevision = surface.layout.uirevision = "kept";
      return [curve, surface, curves.captions[row], isClick ? row : dash_clientside.no_update];
    },
  },
});
