// Sends the files that are dropped on the Data page, or chosen there, one at a time.
(() => {
  const { byId, element, route } = Reachwise;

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

  async function upload(files) {
    const { mostBytes, tooLarge } = byId("data-drop").dataset;
    const bar = element("progress", { max: files.reduce((sum, file) => sum + file.size, 1), ariaLabel: "Sending" });
    try {
      const large = files.find((file) => file.size > Number(mostBytes));
      if (large) throw new Error(tooLarge.replace("{}", () => large.name));
      byId("data-sending").replaceChildren(element("div", { className: "waiting" }, "Sending…", bar));
      const answers = [];
      let sent = 0;
      for (const file of files) {
        answers.push(await send(file, (bytes) => (bar.value = sent + bytes)));
        sent += file.size;
      }
      const project = answers.find((answer) => answer.project);
      if (project && answers.length > 1) throw new Error("Open a project on its own. You can add files to it then.");
      byId("data-sending").replaceChildren();
      const arrived = project ?? { files: answers.flatMap((answer) => answer.files) };
      const data = { arrived, isAdding: byId("data-add").checked };
      if (answers.length) dash_clientside.set_props("data-edit", { data });
    } catch (error) {
      byId("data-sending").replaceChildren(element("div", { className: "problem", role: "alert" }, error.message));
    }
  }

  /** A dropped folder gives the files that lie directly in it, as a .ssn folder's do. */
  async function filesOf(entry, isTop = true) {
    if (entry.isFile) return entry.name.startsWith(".") ? [] : [await new Promise((done) => entry.file(done))];
    const [reader, inside] = [entry.createReader(), []];
    for (let some; isTop && (some = await new Promise((done) => reader.readEntries(done))).length;)
      inside.push(...some);
    return (await Promise.all(inside.map((one) => filesOf(one, false)))).flat();
  }

  const isOnPage = (event) => event.target.closest?.("#page-data") && event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    byId("data-drop")?.classList.toggle("over", Boolean(isOnPage(event)));
    if (isOnPage(event)) event.preventDefault();
  });
  document.addEventListener("dragleave", () => byId("data-drop")?.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    if (!isOnPage(event)) return;
    event.preventDefault();
    byId("data-drop").classList.remove("over");
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    const files = [...event.dataTransfer.files];
    upload(entries.length ? (await Promise.all(entries.map((entry) => filesOf(entry)))).flat() : files);
  });
  document.addEventListener("click", (event) => {
    if (!event.target.closest?.("#data-drop")) return;
    const chooser = element("input", { type: "file", multiple: true, onchange: () => upload([...chooser.files]) });
    chooser.click();
  });
})();
