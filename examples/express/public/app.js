import { createClient, ReauthCancelledError } from "countersign-web";

const { baseUrl } = await (await fetch("/config.json")).json();
const countersign = createClient({ baseUrl });
const [form] = document.forms;
const [list] = document.getElementsByTagName("ul");
const status = /** @type {HTMLElement} */ (document.getElementById("status"));

/** Shows how a step ended. @param {() => Promise<string>} step */
async function report(step) {
  status.textContent = await step().catch((error) => (error instanceof ReauthCancelledError ? "Nothing was deleted." : error.message));
}

async function signIn() {
  const { data } = await countersign.api("POST", "/auth/login", Object.fromEntries(new FormData(form)));
  form.reset();
  return `Signed in as ${data.user.email}.`;
}

/** @param {string} id @param {HTMLElement} row */
async function remove(id, row) {
  // Opens the dialog when the server asks for a token, and then repeats the request.
  const response = await countersign.fetch(`/api/projects/${encodeURIComponent(id)}`, { method: "DELETE" });
  if (response.ok) row.remove();
  return (await response.json()).message;
}

form.onsubmit = (event) => {
  event.preventDefault();
  report(signIn);
};

for (const id of await (await fetch("/api/projects")).json()) {
  const row = list.appendChild(document.createElement("li"));
  const onclick = () => report(() => remove(id, row));
  row.append(id, Object.assign(document.createElement("button"), { textContent: "Delete", ariaLabel: `Delete ${id}`, onclick }));
}
