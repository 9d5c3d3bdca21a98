const key = "countersign.form", { go, request, fields, back } = document.body.dataset;
const say = (text) => (document.querySelector("p").textContent = text);
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
document.querySelector("button").onclick = () => history.back();
try {
  if (go) {
    sessionStorage.setItem(key, JSON.stringify({ action: location.href, request, ...JSON.parse(fields) }));
    location.replace(go);
  } else if (back) {
    const kept = JSON.parse(sessionStorage.getItem(key));
    sessionStorage.removeItem(key);
    if (!kept) say("There is nothing to finish in this tab. Start again.");
    else {
      const form = make("form", { method: "post", action: kept.action, enctype: kept.enctype, hidden: true });
      document.body.append(form);
      for (const [name, value] of kept.fields) {
        const isText = typeof value === "string", files = new DataTransfer();
        if (!isText && value.name) {
          const bytes = Uint8Array.from(atob(value.base64), (character) => character.charCodeAt(0));
          files.items.add(new File([bytes], value.name, { type: value.type }));
        }
        const input = make("input", isText ? { type: "hidden", name, value } : { type: "file", name, files: files.files });
        Element.prototype.append.call(form, input);
      }
      history.replaceState(null, "", "?countersign=" + kept.request);
      HTMLFormElement.prototype.submit.call(form);
    }
  }
} catch {
  say("This browser could not keep the form while you approve it. Nothing was done.");
}
