// The top of a panel: title, Reset, and on a dashboard the link that restores its settings.
// Settings travel in the address after "#", so they reach a kernel that was started beforehand.

// `emglab dashboards` serves each lesson to read. Binder and a hub can run it, in JupyterLab.
function lessonAddress(lesson) {
  const [, server, folder] = location.pathname.match(/(.*)voila\/render\/(.*\/)?/) ?? [];
  if (server === undefined) return `../${lesson}.ipynb`;
  return folder ? `${server}lab/tree/${folder}../${lesson}.ipynb` : `${server}lessons/${lesson}`;
}

function watchKernel(kernel, el) {
  const banner = add(el, "div", { className: "emg-lost", role: "alert", hidden: true });
  const lost = () => {
    banner.textContent = "The computation behind this page has stopped. ";
    add(banner, "button", { textContent: "Reload", onclick: () => location.reload() });
    banner.hidden = false;
  };
  kernel?.statusChanged.connect((_, status) => {
    el.classList.toggle("emg-busy", status === "busy");
    if (["dead", "restarting", "autorestarting", "terminating"].includes(status)) lost();
  });
  let timer;
  kernel?.connectionStatusChanged.connect((_, status) => {
    clearTimeout(timer);
    if (status !== "connected") timer = setTimeout(lost, 5000);
  });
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
  const restore = () => {
    const settings = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    model.send({ kind: "restore", settings });
  };
  addEventListener("hashchange", restore);
  if (location.hash) restore();
  watchKernel(model.widget_manager?.kernel, el);
}

export default { render };
