// The address holds the view. dashboard/shell/address.py names the controls, and browser code can add parts of its own.
(() => {
  const { element } = Reachwise;
  const VERSION = "1"; // written last, so that a link which was cut short lacks it
  const ADDED_BY_OTHERS = /^(utm_.*|fbclid|gclid)$/;
  const OPENED = "reachwise-opened-1";
  const MOST_OPENED = 8;
  const SAID = {
    damaged: "This link is damaged, so you see the default view. Ask for the link again.",
    newer: "This link is from a newer version of Reachwise, so you see the default view.",
    otherData:
      "This link was made for other data than you see here. Its settings are used, but not its date, place or df. " +
      "Open the same data, and then the link again.",
    gone: "The server no longer holds the data that you opened. Open the files again on the Data page.",
  };

  const parts = new Map();
  const given = new Map();
  let start, tag, pending;

  /** Dash's layout, or a part of it, as a list of each component's props. */
  function* propsIn(node) {
    if (Array.isArray(node)) for (const child of node) yield* propsIn(child);
    else if (node?.props) {
      yield node.props;
      yield* propsIn(node.props.children);
    }
  }

  function attempt(work) {
    try {
      return work();
    } catch {
      return undefined;
    }
  }

  /** The part for one of Dash's controls, whose layout says what it can hold. */
  function controlPart(props, { component, prop, also, of_data: ofData, unless }) {
    const usual = props[prop] ?? null;
    const listed = prop === "value" ? (props.data ?? [...propsIn(props.children)].filter((own) => own.value)) : [];
    const options = listed.flatMap((own) => own.items ?? own).map((own) => own.value ?? own);
    const isOption = (value) =>
      !options.length || options.includes(value) || (also && RegExp(`^(${also})$`).test(value));
    const isList = Array.isArray(usual) && options.length > 0 && !also;
    const fromJson = (text) => attempt(() => JSON.parse(text));
    return {
      ofData,
      read() {
        if (unless && dash_component_api.getLayout(unless).props.data) return null;
        const value = dash_component_api.getLayout(component)?.props[prop] ?? null;
        if (JSON.stringify(value) === JSON.stringify(usual) || value === null || value === "") return null;
        if (isList) return value.join(",");
        const isPlain = typeof value === "string" && (typeof usual === "string" || fromJson(value) === undefined);
        return isPlain ? value : JSON.stringify(value);
      },
      parse(text) {
        const value = isList
          ? text.split(",").filter(Boolean)
          : typeof usual === "string"
            ? text
            : (fromJson(text) ?? text);
        const isAlike =
          usual === null || (typeof value === typeof usual && Array.isArray(value) === Array.isArray(usual));
        const fits = (one) => isOption(one) && !(one < props.min || one > props.max);
        return isAlike && [value].flat().every(fits) ? value : undefined;
      },
      seed(value) {
        props[prop] = value;
        // A list drops a value that it does not offer.
        const added = [value].flat().filter((one) => options.length && !options.includes(one));
        if (added.length) props.data = [...props.data, ...added.map((one) => ({ value: one, label: one }))];
      },
    };
  }

  /** The data sets that this browser opened, by tag. The address has only the tag, so a link gives no one else the data. */
  const opened = () => new Map(attempt(() => [...new Map(JSON.parse(localStorage.getItem(OPENED)))]));

  function remember(dataset) {
    const known = opened();
    known.delete(tag);
    if (dataset) known.set(tag, dataset);
    attempt(() => localStorage.setItem(OPENED, JSON.stringify([...known].slice(-MOST_OPENED))));
  }

  function say(text) {
    const notice = document.getElementById("notice");
    if (!notice) return void requestAnimationFrame(() => say(text));
    const close = element(
      "button",
      { type: "button", className: "button", onclick: () => notice.replaceChildren() },
      "Dismiss",
    );
    notice.replaceChildren(element("div", { className: "warning" }, text, close));
  }

  const keysOf = (query) => [...query.keys()].filter((key) => !ADDED_BY_OTHERS.test(key));

  function valuesOf(query) {
    const keys = keysOf(query).filter((key) => key !== "v" && key !== "data");
    return keys.map((key) => [key, parts.get(key)?.parse(query.get(key))]);
  }

  /** What is wrong with a link, if anything. */
  function faultOf(query) {
    if (keysOf(query).length && query.get("v") !== VERSION)
      return Number(query.get("v")) > VERSION ? SAID.newer : SAID.damaged;
    if (valuesOf(query).some(([, value]) => value === undefined)) return SAID.damaged;
  }

  function write() {
    const held = [...[...parts].map(([key, part]) => [key, part.read()]), ["data", tag]].filter(
      ([, text]) => text != null,
    );
    const query = `${new URLSearchParams([...held, ["v", VERSION]])}`.replace(/%2C|%3A|%7E/g, decodeURIComponent);
    attempt(() => history.replaceState(history.state, "", `${location.pathname}?${query}`)); // Safari rations these
  }

  Reachwise.address = {
    faultOf,

    /**
     * Hold more than Dash's controls. `read()` gives the text or null, and `parse(text)` the value or undefined.
     * `seed(value, propsOf)` may put it in the first layout, and `ofData` marks what means nothing for other data.
     */
    hold: (key, part) => parts.set(key, part),

    /** What the link gave for a key. It is given once. */
    take(key) {
      const value = given.get(key);
      given.delete(key);
      return value;
    },

    changed() {
      clearTimeout(pending);
      pending = setTimeout(write, 150);
    },

    /** Put the link's values into the layout. Returns a way to each component's props. */
    restore(layout) {
      const byId = new Map([...propsIn(layout)].map((props) => [props.id, props]));
      const held = byId.get("held-in-address").data;
      const own = [...parts];
      parts.clear();
      for (const [key, control] of Object.entries(held.controls))
        parts.set(key, controlPart(byId.get(control.component), control));
      for (const [key, part] of own) parts.set(key, part);
      start = { dataset: byId.get("dataset").data, tag: held.tag };
      tag = start.tag;

      const query = new URLSearchParams(location.search);
      const [fault, wanted] = [faultOf(query), query.get("data") ?? tag];
      if (fault) say(fault);
      else for (const [key, value] of valuesOf(query)) given.set(key, value);
      if (wanted !== tag && opened().has(wanted)) {
        byId.get("dataset").data = opened().get((tag = wanted));
      } else if (wanted !== tag && !fault) {
        for (const [key, part] of parts) if (part.ofData) given.delete(key);
        say(SAID.otherData);
      }
      const propsOf = (id) => byId.get(id);
      for (const [key, value] of given) parts.get(key).seed?.(value, propsOf);
      if (!byId.get("dataset").data && location.pathname === byId.get("link-map").href)
        history.replaceState(null, "", byId.get("link-data").href);
      return propsOf;
    },

    /** The data set that is now on the map. */
    opened(dataset, itsTag) {
      if (itsTag !== tag) {
        given.clear();
        document.getElementById("notice").replaceChildren();
      }
      tag = itsTag;
      if (dataset !== start.dataset) remember(dataset);
      this.changed();
    },

    /** The server has dropped a data set. If a reload asked for it, go back to the one that every visitor sees. */
    lost(dataset) {
      if (opened().get(tag) !== dataset) return;
      remember(null);
      given.clear();
      tag = start.tag;
      say(SAID.gone);
      dash_clientside.set_props("dataset", { data: start.dataset });
    },
  };
})();
