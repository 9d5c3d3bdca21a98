import { ApiError, ReauthCancelledError } from "./errors.js";
import { STRINGS } from "./strings.js";
import { CSS, MARKUP } from "./view.js";

const ROUTE = "/api/auth-client/reauth";

/** For each method that is typed: its field in the request, and `autocomplete`. @type {Record<string, string[]>} */
const INPUTS = {
  password: ["password", "current-password"],
  email_code: ["code", "one-time-code"],
  email_confirmation: ["confirmEmail", "off"],
  totp: ["totp", "one-time-code"],
  recovery_code: ["recoveryCode", "off"],
};

/** @type {CSSStyleSheet | undefined} */
let sheet;

// Without a DOM, as in server-side rendering, the module must still load.
const Base = globalThis.HTMLElement ?? /** @type {never} */ (Object);

/** `<countersign-dialog>`. A client makes one for each question. */
export class CountersignDialog extends Base {
  /**
   * @param {(method: string, path: string, body?: unknown) => Promise<any>} api
   * @param {import("./client.js").Challenge} challenge
   * @param {{admin?: boolean, signal?: AbortSignal, strings?: Partial<import("./strings.js").Strings>}} [options]
   * @returns {Promise<string>} The token.
   */
  async ask(api, challenge, { admin, signal, strings } = {}) {
    signal?.throwIfAborted();
    (sheet ??= new CSSStyleSheet()).replaceSync(CSS);
    if (!document.adoptedStyleSheets.includes(sheet)) document.adoptedStyleSheets.push(sheet);
    this.innerHTML = MARKUP;
    document.body.append(this);
    const dialog = /** @type {HTMLDialogElement} */ (this.firstChild);
    try {
      return await new Promise((resolve, reject) => {
        dialog.onclose = () => reject(new ReauthCancelledError());
        signal?.addEventListener("abort", () => reject(signal.reason));
        dialog.showModal();
        converse(dialog, api, challenge, admin, { ...STRINGS, ...strings }, resolve, reject);
      });
    } finally {
      // Closing gives the focus back.
      dialog.close();
      this.remove();
    }
  }
}

if (globalThis.customElements && !customElements.get("countersign-dialog")) {
  customElements.define("countersign-dialog", CountersignDialog);
}

/**
 * @param {HTMLDialogElement} dialog
 * @param {Parameters<CountersignDialog["ask"]>[0]} api
 * @param {import("./client.js").Challenge} challenge
 * @param {boolean | undefined} admin
 * @param {Record<string, string | undefined>} strings
 * @param {(token: string) => void} resolve
 * @param {(error: unknown) => void} reject
 */
function converse(dialog, api, { action, target, params, summary, methods }, admin, strings, resolve, reject) {
  const part = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (dialog.querySelector(`#cs-${id}`));
  const [input, confirm, intent] = [part("input"), part("confirm"), { action, target, params }];
  /** @type {Record<string, string>} */
  const facts = {};
  const text = (/** @type {string} */ key) => (strings[key] ?? "").replace(/{(\w+)}/g, (_, name) => facts[name]);
  const say = (/** @type {string} */ id, /** @type {string} */ key) => (part(id).textContent = text(key));
  let [method, busy, sent, blockedUntil] = ["", false, false, 0];

  /** One step at a time, with its failure shown. @param {() => Promise<unknown>} step */
  async function run(step) {
    if (busy) return;
    busy = true;
    confirm.ariaDisabled = "true";
    input.ariaInvalid = part("error").textContent = null;
    try {
      await step();
    } catch (error) {
      if (!(error instanceof ApiError)) say("error", error instanceof DOMException ? "passkeyFailed" : "offline");
      else if (["unauthorized", "token_expired"].includes(error.code)) reject(error);
      else if (admin && error.code === "forbidden") refuse("adminRequired");
      else part("error").textContent = text(error.code) || error.message;
    }
    busy = false;
    confirm.ariaDisabled = null;
  }

  /** @param {string} why */
  function refuse(why) {
    say("error", why);
    confirm.disabled = true;
  }

  function tick() {
    const left = Math.ceil((blockedUntil - Date.now()) / 1000);
    facts.time = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    confirm.disabled = left > 0;
    say("wait", left > 0 ? "wait" : "");
    if (left <= 0) say("error", "");
    else if (dialog.open) setTimeout(tick, 250);
  }

  async function sendCode() {
    say("hint", "");
    await api("POST", `${ROUTE}/request`, { method: "email_code", ...intent });
    sent = true;
    say("hint", "sent");
    input.focus();
  }

  /** @param {string} key @param {() => Promise<unknown>} step */
  const link = (key, step) =>
    Object.assign(document.createElement("button"), { type: "button", textContent: text(key), onclick: () => run(step) });

  /** @param {string} next @param {string[]} allowed */
  async function show(next, allowed) {
    const [name, autocomplete] = INPUTS[(method = next)] ?? [];
    const [type, inputMode] = [next === "password" ? next : "text", autocomplete === "one-time-code" ? "numeric" : ""];
    Object.assign(input, { name, autocomplete, type, inputMode, value: "", disabled: !name });
    input.hidden = part("label").hidden = !name;
    say("label", next);
    say("hint", next === "email_code" ? "sent" : next === "password" && facts.provider ? "providerHint" : `${next}Hint`);
    const others = allowed.filter((other) => other !== next).map((other) => link(`${other}Switch`, () => show(other, allowed)));
    part("other").replaceChildren(...(next === "email_code" ? [link("resend", sendCode)] : []), ...others);
    confirm.disabled = blockedUntil > Date.now();
    (name ? input : confirm).focus();
    if (next === "email_code" && !sent) await sendCode();
  }

  async function usePasskey() {
    const { publicKey } = await api("POST", `${ROUTE}/request`, { method, ...intent });
    const options = { publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(publicKey) };
    return { passkey: await navigator.credentials.get(options) };
  }

  async function verify() {
    const proof = method === "passkey" ? await usePasskey() : { [input.name]: input.value };
    try {
      const issued = await api("POST", admin ? "/api/admin/reauth" : `${ROUTE}/confirm`, { ...proof, ...intent });
      resolve(issued.token ?? issued.reauthToken);
    } catch (error) {
      input.focus();
      input.select();
      if (!(error instanceof ApiError)) throw error;
      input.ariaInvalid = String(error.code === "invalid_credentials");
      if (error.status !== 429 || error.retryAfter < 2) throw error;
      blockedUntil = Date.now() + error.retryAfter * 1000;
      say("error", "blocked");
      tick();
    }
  }

  for (const id of ["title", "summary", "cancel", "confirm"]) say(id, id);
  if (summary) part("summary").textContent = summary;
  part("cancel").onclick = () => dialog.close();
  dialog.onsubmit = (event) => {
    event.preventDefault();
    run(verify);
  };
  say("hint", "loading");
  run(async () => {
    const account = await api("GET", admin ? "/api/admin/reauth" : ROUTE).finally(() => say("hint", ""));
    part("account").textContent = part("user").value = facts.email = account.email;
    facts.provider = account.providers[0]?.replace(/^./, (/** @type {string} */ first) => first.toUpperCase());
    // Detection is the fresher of the two, but only the challenge knows whether a typed address will do.
    const fits = (/** @type {string} */ one) => one !== "email_confirmation" || !methods || methods.includes(one);
    const allowed = account.methods.filter(fits);
    return allowed.length ? show(allowed[0], allowed) : refuse("noMethod");
  });
}
