// The top of a panel: title, Reset, and on a dashboard the link that restores its settings.
// Settings travel in the address after "#", so they reach a kernel that was started beforehand.

// `emglab dashboards` serves each lesson to read. Binder and a hub can run it, in JupyterLab.
function lessonAddress(lesson) {
  const [, server, folder] = location.pathname.match(/(.*)voila\/render\/(.*\/)?/) ?? [];
  if (server === undefined) return `../${lesson}.ipynb`;
  return folder ? `${server}lab/tree/${folder}../${lesson}.ipynb` : `${server}lessons/${lesson}`;
}

function render({ model, el }) {
  keepListening(model);
  const page = model.get("page");
  el.classList.add("emg-header");
  // Only `emglab dashboards` has a landing page; Binder and a hub serve pages from a folder.
  const home = location.pathname.split("/").at(-2) === "render" ? "a" : "span";
  if (page) add(el, home, { className: "emg-home", href: "../../", textContent: "emglab" });
  add(el, page ? "h1" : "strong", { className: "emg-title", textContent: model.get("title") });
  add(el, "span", { className: "emg-purpose", textContent: page ? model.get("purpose") : "" });
  add(el, "span", { className: "emg-working", textContent: "Working…" });
  const lesson = model.get("lesson");
  if (page && lesson) {
    const textContent = `Lesson ${parseInt(lesson, 10)}`;
    add(el, "a", { className: "emg-lesson", href: lessonAddress(lesson), target: "_blank", textContent });
  }
  add(el, "button", { textContent: "Reset", onclick: () => model.send({ kind: "reset" }) });
  keepAccessible(el);
  if (!page) return;

  document.title = `${model.get("title")} · emglab`;
  const link = add(el, "button", { className: "emg-copy", textContent: "Copy link" });
  const address = () => {
    const settings = model.get("link");
    return `${location.href.split("#")[0]}#${new URLSearchParams(settings)}`.replace(/#$/, "");
  };
  link.onclick = async () => {
    try {
      await navigator.clipboard.writeText(address());
      link.textContent = "Copied";
      setTimeout(() => (link.textContent = "Copy link"), 1500);
    } catch {
      prompt("Copy this link:", address()); // the clipboard is closed to plain-HTTP pages
    }
  };
  let timer;
  model.on("change:link", () => {
    clearTimeout(timer); // browsers limit how often the address may change
    timer = setTimeout(() => history.replaceState(null, "", address()), 300);
  });
  const linked = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const restore = (settings, partly) => model.send({ kind: "restore", settings, partly });
  addEventListener("hashchange", () => restore(linked(), false));
  // Some settings, such as a channel's name, can be restored only once their file is back.
  const opening = location.hash && linked();
  const awaitsFiles = offerLostFiles(el, () => opening && restore(opening, true));
  if (opening) restore(opening, awaitsFiles);
  offerRestoring(model, el, address);
}

export default { render };
