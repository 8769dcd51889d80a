// How one of Dash's controls is written into the address and read from it. Its layout says what it can hold.
import { propsOf } from "../shared/dash.js";
import { isSame } from "../shared/values.js";
/** @import { Part } from "./address.js" */
/**
 * @typedef {{ component: string, prop: string, also: string?, of_data: boolean, unless: string?,
 *   in_version_1: string? }} Held
 */
/** @typedef {string | { value?: unknown, items?: Option[] }} Option */

/** Dash's layout, or a part of it, as each component's props. @param {DashNode} node @returns {Generator<DashProps>} */
export function* propsIn(node) {
  if (Array.isArray(node)) for (const child of node) yield* propsIn(child);
  else if (node?.props) {
    yield node.props;
    yield* propsIn(node.props.children);
  }
}

/** The result, or undefined if the work fails. @template Result @param {() => Result} work */
export function attempt(work) {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** @param {string} text @returns {unknown} */
const fromJson = (text) => attempt(() => JSON.parse(text));

/** @param {Option} option @returns {unknown[]} */
const valuesOf = (option) =>
  typeof option === "object" ? (option.items?.flatMap(valuesOf) ?? [option.value]) : [option];

/** @param {DashProps} props @param {Held} held @returns {Part<unknown>} */
export function controlPart(props, { component, prop, also, of_data: ofData, unless }) {
  const usual = props[prop] ?? null;
  const data = /** @type {Option[] | undefined} */ (props.data);
  const listed = prop === "value" ? (data ?? [...propsIn(props.children)].filter((own) => own.value)) : [];
  const options = /** @type {Option[]} */ (listed).flatMap(valuesOf);
  const isList = Array.isArray(usual) && options.length > 0 && !also;

  /** @param {unknown} value */
  function fits(value) {
    const isOption = !options.length || options.includes(value) || (also && RegExp(`^(${also})$`).test(`${value}`));
    return isOption && !(Number(value) < (props.min ?? NaN) || Number(value) > (props.max ?? NaN));
  }

  return {
    ofData,
    read() {
      if (unless && propsOf(unless).data) return null;
      const value = propsOf(component)[prop] ?? null;
      if (isSame(value, usual) || value === null || value === "") return null;
      if (isList) return String(value);
      const isPlain = typeof value === "string" && (typeof usual === "string" || fromJson(value) === undefined);
      return isPlain ? value : JSON.stringify(value);
    },
    parse(text) {
      const single = typeof usual === "string" ? text : (fromJson(text) ?? text);
      const value = isList ? text.split(",").filter(Boolean) : single;
      const isAlike =
        usual === null || (typeof value === typeof usual && Array.isArray(value) === Array.isArray(usual));
      return isAlike && [value].flat().every(fits) ? value : undefined;
    },
    seed(value) {
      props[prop] = value;
      // A list drops a value that it does not offer.
      const added = [value].flat().filter((one) => options.length && !options.includes(one));
      if (added.length) props.data = [...(data ?? []), ...added.map((one) => ({ value: one, label: one }))];
    },
  };
}
