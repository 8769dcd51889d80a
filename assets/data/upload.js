// Sends the files that are dropped on the Data page, or chosen there, one at a time.
import { byId, element, isFrom, problemBox } from "../shared/dom.js";
import { route } from "../shared/server.js";
import { messageOf } from "../shared/values.js";
import { edit, say } from "./edits.js";
/** @typedef {{ files: object[], maps: string[], tables: string[], saved: string }} Arrival */

/**
 * @param {File} file @param {(bytes: number) => void} onProgress
 * @returns {Promise<Arrival>}
 */
function send(file, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest(); // fetch cannot report an upload's progress
    request.open("POST", route(`_data/file?name=${encodeURIComponent(file.name)}`));
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.upload.onprogress = (event) => onProgress(event.loaded);
    request.onerror = () => reject(new Error(`${file.name} could not be sent. Check that the server is running.`));
    request.onload = () => {
      const isPlain = request.getResponseHeader("Content-Type")?.startsWith("text/plain");
      if (request.status === 200) resolve(JSON.parse(request.responseText));
      else reject(new Error(isPlain ? request.responseText : `The server did not take ${file.name}.`));
    };
    request.send(file);
  });
}

/** @param {File[]} files */
async function upload(files) {
  const { mostBytes, tooLarge } = byId("data-drop").dataset;
  const bar = element("progress", { max: files.reduce((sum, file) => sum + file.size, 1), ariaLabel: "Sending" });
  try {
    const large = files.find((file) => file.size > Number(mostBytes));
    if (large) throw new Error(tooLarge?.replace("{}", () => large.name));
    say(element("div", { className: "waiting" }, "Sending…", bar));
    /** @type {Arrival[]} */
    const answers = [];
    let sent = 0;
    for (const file of files) {
      answers.push(await send(file, (bytes) => bar.setAttribute("value", `${sent + bytes}`)));
      sent += file.size;
    }
    const project = answers.find((answer) => answer.saved);
    if (project && answers.length > 1) throw new Error("Open a project on its own. You can add files to it then.");
    /** @param {"files" | "maps" | "tables"} part */
    const all = (part) => answers.flatMap((answer) => /** @type {unknown[]} */ (answer[part]));
    if (answers.length) edit({ arrived: project ?? { files: all("files"), maps: all("maps"), tables: all("tables") } });
    else say();
  } catch (error) {
    say(problemBox(messageOf(error)));
  }
}

/** @param {FileSystemEntry} entry @returns {Promise<File[]>} */
async function fileOf(entry) {
  if (!entry.isFile || entry.name.startsWith(".")) return [];
  return [await new Promise((done) => /** @type {FileSystemFileEntry} */ (entry).file(done))];
}

/** A dropped folder gives the files that lie directly in it, as a .ssn folder's do. @param {FileSystemEntry} entry */
async function filesOf(entry) {
  if (entry.isFile) return fileOf(entry);
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const inside = [];
  while (true) {
    /** @type {FileSystemEntry[]} */
    const some = await new Promise((done) => reader.readEntries(done));
    if (!some.length) return (await Promise.all(inside.map(fileOf))).flat();
    inside.push(...some);
  }
}

export function acceptFiles() {
  /** @param {DragEvent} event */
  const isOnPage = (event) => isFrom(event, "#page-data") && Boolean(event.dataTransfer?.types.includes("Files"));
  /** @param {boolean} isOver */
  const mark = (isOver) => document.getElementById("data-drop")?.classList.toggle("over", isOver);
  document.addEventListener("dragover", (event) => {
    mark(isOnPage(event));
    if (isOnPage(event)) event.preventDefault();
  });
  document.addEventListener("dragleave", () => mark(false));
  document.addEventListener("drop", async (event) => {
    if (!event.dataTransfer || !isOnPage(event)) return;
    event.preventDefault();
    mark(false);
    const entries = [...event.dataTransfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
    const files = [...event.dataTransfer.files];
    upload(entries.length ? (await Promise.all(entries.map(filesOf))).flat() : files);
  });
  document.addEventListener("click", (event) => {
    if (!isFrom(event, "#data-drop")) return;
    const chooser = element("input", { type: "file", multiple: true });
    chooser.onchange = () => upload([...(chooser.files ?? [])]);
    chooser.click();
  });
}
