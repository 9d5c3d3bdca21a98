import { cut, detailList } from "./details.js";
import { ApiError, ReauthCancelledError } from "./errors.js";
import { decodeOptions, encodeCredential } from "./passkey.js";
import { STRINGS } from "./strings.js";
import { CSS, MARKUP } from "./view.js";

/** @typedef {(method: string, path: string, body?: unknown) => Promise<any>} Api */
/** @typedef {import("../typedefs/client.js").How} How */

const ROUTE = "/api/auth-client/reauth";
const ADMIN_ROUTE = "/api/admin/reauth";
const SIGNED_OUT = ["unauthorized", "token_expired", "account_deactivated", "account_suspended"];

/**
 * For each method that is typed: its field in the request, `autocomplete` and `inputmode`.
 * @type {Record<string, string[]>}
 */
const INPUTS = {
  password: ["password", "current-password"],
  email_code: ["code", "one-time-code", "numeric"],
  email_confirmation: ["confirmEmail", "off", "email"],
  totp: ["totp", "one-time-code", "numeric"],
  recovery_code: ["recoveryCode"],
};

/** @type {CSSStyleSheet | undefined} */
let sheet;

// Without a DOM, as in server-side rendering, the module must still load.
const Base = globalThis.HTMLElement ?? /** @type {never} */ (Object);

/** `<countersign-dialog>`. A client makes one for each question. */
export class CountersignDialog extends Base {
  /**
   * @param {Api} api
   * @param {import("./client.js").Challenge} challenge
   * @param {import("../typedefs/client.js").Placed} [options]
   * @returns {Promise<string>} The token.
   */
  async ask(api, challenge, { signal, strings, within, ...how } = {}) {
    signal?.throwIfAborted();
    (sheet ??= new CSSStyleSheet()).replaceSync(CSS);
    if (!document.adoptedStyleSheets.includes(sheet)) document.adoptedStyleSheets.push(sheet);
    this.innerHTML = MARKUP;
    (within ?? document.body).append(this);
    const dialog = /** @type {HTMLDialogElement} */ (this.firstChild);
    const ending = new AbortController();
    const ended = ending.signal;
    try {
      return await new Promise((resolve, reject) => {
        dialog.oncancel = dialog.onclose = () => reject(new ReauthCancelledError());
        signal?.addEventListener("abort", () => reject(signal.reason), { signal: ended });
        for (const type of ["mousedown", "click"]) dialog.addEventListener(type, ignoreSecondClick, true);
        dialog[within ? "show" : "showModal"]();
        // Someone who has translated only `confirm` still has it on the button.
        const destructive = strings?.confirm ? `${strings.confirm}: {action}` : STRINGS.destructive;
        converse(dialog, challenge, { ...how, api, within, strings: { ...STRINGS, destructive, ...strings }, ended, resolve, reject });
      });
    } finally {
      ending.abort();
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
 * A double click's second half lands on whatever the first half put under the pointer.
 * @param {Event} event
 */
function ignoreSecondClick(event) {
  if (/** @type {UIEvent} */ (event).detail < 2 || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  event.stopPropagation();
}

/**
 * @param {HTMLDialogElement} dialog
 * @param {import("./client.js").Challenge} challenge
 * @param {import("../typedefs/client.js").Setting} setting
 */
function converse(dialog, challenge, { api, admin, within, sent, strings, onReason, ended, resolve, reject }) {
  const { action, target, params, basis, summary, details = [], destructive = false, methods, approval } = challenge;
  const part = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (dialog.querySelector(`#cs-${id}`));
  const [input, confirm, cancel] = ["input", "confirm", "cancel"].map(part);
  /** @type {Record<string, string>} */
  const facts = { action: challenge.button ?? action ?? "" };
  /** @type {import("./details.js").Text} */
  const text = (key, count) =>
    (strings[key] ?? "").replace(/{(\w+)}/g, (all, name) => (name === "count" ? count?.toLocaleString() : facts[name]) ?? all);
  const say = (/** @type {string} */ id, key = "") => (part(id).textContent = text(key));
  let [method, wanted, busy, timer] = ["", "", false, 0];
  const unsent = () => method === "email_code" && !sent;
  /** @type {string[]} */
  let allowed = [];

  /** @param {string} path @param {object} body */
  function post(path, body) {
    ended.throwIfAborted();
    return api("POST", path, { ...body, action, target, params, basis });
  }

  /**
   * One step at a time, with its failure shown.
   * @param {() => Promise<unknown>} step
   */
  async function run(step) {
    if (busy) return;
    busy = true;
    confirm.ariaDisabled = "true";
    input.ariaInvalid = null;
    unblock();
    try {
      await step();
    } catch (error) {
      if (!(error instanceof ApiError)) say("error", "offline");
      else if (SIGNED_OUT.includes(error.code)) reject(error);
      else if (admin && error.code === "forbidden") refuse("adminRequired");
      else part("error").textContent = text(error.code) || error.message;
    }
    busy = false;
    confirm.ariaDisabled = null;
    if (wanted) choose(wanted);
  }

  /**
   * A switch that is chosen during a step, as while a code is being mailed, follows that step.
   * @param {string} next
   */
  function choose(next) {
    wanted = busy ? next : "";
    run(() => show(next));
  }

  /** @param {string} why */
  function refuse(why) {
    say("error", why);
    confirm.disabled = part("others").hidden = true;
    if (input.hidden) cancel.focus();
  }

  /** @param {number} seconds */
  function block(seconds) {
    const until = Date.now() + seconds * 1000;
    const tick = () => {
      const left = Math.ceil((until - Date.now()) / 1000);
      if (left <= 0 || ended.aborted) return unblock();
      facts.time = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
      say("wait", "wait");
      timer = window.setTimeout(tick, 250);
    };
    refuse("blocked");
    // Mailed codes can have a lower limit than the other methods.
    part("others").hidden = method !== "email_code";
    tick();
  }

  function unblock() {
    clearTimeout(timer);
    say("error");
    say("wait");
    confirm.disabled = part("others").hidden = false;
  }

  async function detect() {
    say("hint", "loading");
    return offer(await api("GET", admin ? ADMIN_ROUTE : ROUTE).finally(() => say("hint")));
  }

  /** @param {any} account What detection answers, or a challenge that holds the same. */
  async function offer(account) {
    part("account").textContent = part("user").value = facts.email = account.email;
    facts.provider = account.providers[0]?.replace(/^./, (/** @type {string} */ first) => first.toUpperCase());
    // Detection is the fresher of the two, but only the challenge knows whether a typed address will do.
    const fits = (/** @type {string} */ one) => one !== "email_confirmation" || !methods || methods.includes(one);
    allowed = account.methods.filter(fits);
    return allowed.length ? show(allowed[0]) : refuse("noMethod");
  }

  /** @param {string} key @param {() => unknown} onclick */
  const link = (key, onclick) => Object.assign(document.createElement("button"), { type: "button", textContent: text(key), onclick });

  /** @param {string} next */
  async function show(next) {
    method = next;
    const [name = "", autocomplete = "off", inputMode = ""] = INPUTS[method] ?? [];
    const type = method === "password" ? method : "text";
    const waits = within && unsent();
    Object.assign(input, { value: "", name, autocomplete, type, inputMode });
    input.disabled = input.hidden = part("label").hidden = waits || !name;
    confirm.textContent = waits ? text("email_codeSwitch") : facts.confirm;
    say("label", method);
    say("hint", waits ? "" : method === "email_code" ? "sent" : method === "password" && facts.provider ? "providerHint" : `${method}Hint`);
    const links = allowed.filter((other) => other !== method).map((other) => link(`${other}Switch`, () => choose(other)));
    if (method === "email_code" && !waits) links.unshift(link("resend", () => run(sendCode)));
    part("links").replaceChildren(...links);
    // A long list must not be scrolled past before it is read.
    (input.hidden ? confirm : input).focus({ preventScroll: true });
    if (!within && unsent()) await sendCode();
  }

  async function sendCode() {
    input.value = "";
    say("hint", "loading");
    await post(`${ROUTE}/request`, { method }).finally(() => say("hint"));
    say("hint", sent ? "resent" : "sent");
    sent = true;
    if (input.hidden) await show(method);
    input.focus({ preventScroll: true });
  }

  async function usePasskey() {
    const { publicKey } = await post(`${ROUTE}/request`, { method });
    try {
      const options = decodeOptions(publicKey, "allowCredentials");
      const credential = await navigator.credentials.get({ publicKey: options, signal: ended });
      return { passkey: encodeCredential(credential, ["clientDataJSON", "authenticatorData", "signature"]) };
    } catch {
      say("error", "passkeyFailed");
    }
  }

  async function verify() {
    try {
      const proof = method === "passkey" ? await usePasskey() : { [input.name]: input.value };
      if (!proof) return;
      const issued = await post(admin ? ADMIN_ROUTE : `${ROUTE}/confirm`, proof);
      onReason?.(part("reason").value.trim());
      resolve(issued.token ?? issued.reauthToken);
    } catch (error) {
      input.focus();
      input.select();
      if (!(error instanceof ApiError)) throw error;
      // One second is the server's answer to a burst, not a block.
      if (error.status === 429 && error.retryAfter > 1) return block(error.retryAfter);
      if (error.code === "method_not_allowed") await detect();
      input.ariaInvalid = String(error.code === "invalid_credentials");
      throw error;
    }
  }

  for (const id of ["title", "cancel", "trouble"]) say(id, id);
  const sends = approval?.status === "needed";
  facts.confirm = say("confirm", sends ? "send" : destructive ? "destructive" : "confirm");
  say("warning", destructive ? "irreversible" : "");
  dialog.classList.toggle("destructive", destructive && !sends);
  part("summary").append(...cut(summary || text("summary"), text, 400));
  part("details").append(...detailList(details, text));
  cancel.onclick = () => reject(new ReauthCancelledError());
  if (approval) {
    facts.approvers = approval.approvers.map((one) => one.email ?? one.name).join(", ");
    Object.assign(part("approval"), { hidden: false, textContent: text(approval.status, approval.required) });
    say("why", "reason");
    part("asking").hidden = !sends || !onReason;
  }
  // There is nothing to prove, only something to say.
  if (approval?.status === "pending") {
    say("title", "pendingTitle");
    say("cancel", "close");
    return confirm.remove();
  }
  dialog.onsubmit = (event) => {
    event.preventDefault();
    run(within && unsent() ? sendCode : method ? verify : detect);
  };
  // Only the admin route can tell whether this is an admin.
  run(challenge.email && !challenge.provisional && !admin ? () => offer(challenge) : detect);
}
