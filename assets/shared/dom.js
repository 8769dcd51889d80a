// Making and finding elements. Text never becomes markup.

/**
 * An element with text or other elements inside.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[Tag], "style">> & { style?: string }} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties).append(...children);
  return made;
}

/** An element that must be on the page. @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element with the id ${id}.`);
  return found;
}

/** @param {string} text @param {() => void} onclick */
export const button = (text, onclick) => element("button", { type: "button", className: "button", onclick }, text);

/** @param {(Node | string)[]} content */
export const warningBox = (...content) => element("div", { className: "warning" }, ...content);

/** @param {(Node | string)[]} content */
export const problemBox = (...content) => element("div", { className: "problem", role: "alert" }, ...content);

/**
 * Text that has not changed is left alone, or a screen reader would say it again.
 * @param {Node} node @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** What was measured, and under it the estimate. @param {Element} box @param {string} finding its two lines */
export function showFinding(box, finding) {
  if (box.textContent === finding) return;
  const [measured, estimate] = finding.split("\n");
  box.replaceChildren(element("strong", {}, measured), "\n", estimate);
}

/** A heading and then lines, without those that are false. @param {Element} box @param {(string | false)[]} texts */
export function showLines(box, texts) {
  const lines = texts.filter((text) => text !== false);
  box.replaceChildren(...lines.map((line, i) => element(i ? "div" : "strong", {}, line)));
}

/** Whether an event began inside one of these elements. @param {Event} event @param {string} selector */
export const isFrom = ({ target }, selector) => target instanceof Element && target.closest(selector) !== null;

/** @param {KeyboardEvent} event */
export const hasModifier = ({ altKey, ctrlKey, metaKey }) => altKey || ctrlKey || metaKey;

/**
 * Give a canvas a size in CSS pixels, and return its context, which then draws in those.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height
 */
export function sizeCanvas(canvas, width, height) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const context = contextOf(canvas);
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/** @param {HTMLCanvasElement} canvas */
export const contextOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @param {Blob} blob @param {string} download */
export function saveFile(blob, download) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
