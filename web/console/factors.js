// One's passkeys, authenticator app and recovery codes, on the account page and on the approval page.

import { decodeOptions, encodeCredential, fromBase64Url } from "../client/passkey.js";
import { h } from "./dom.js";
import { loaded, toast } from "./feedback.js";
import { CODE, button, copyButton, field, formModal } from "./forms.js";
import { modal } from "./modal.js";
import { badge, card, item, time } from "./parts.js";

/** @typedef {import("./types.js").Factor} Factor */
/** @typedef {{items: Factor[], recoveryCodesLeft: number}} List */
/** @typedef {() => Promise<void>} Reload */
/** @typedef {import("../client/dialog.js").Api} Api */

export const FACTORS = "/api/auth-client/factors";

/** @param {Api} api @param {string} text @param {List} [first] If it has been read already. */
export function factorsCard(api, text, first) {
  const read = [first];
  return card(
    "Passkeys and authenticator",
    text,
    loaded(async (reload) => list(api, read.pop() ?? (await api("GET", FACTORS)), reload)),
  );
}

/** @param {Api} api @param {List} list @param {Reload} reload */
function list(api, { items, recoveryCodesLeft }, reload) {
  /** @param {Factor} factor */
  function row({ id, type, name, createdAt, votesFrom }) {
    const remove = async () => {
      await api("DELETE", `${FACTORS}/${id}`);
      toast(`${name} is removed.`);
      await reload();
    };
    return item(
      type === "totp" ? "phone" : "key",
      name,
      ["Added ", time(createdAt), votesFrom && h("p", {}, badge("Cannot vote yet", "warn"), " It can approve requests from ", time(votesFrom), ".")],
      button("Remove", remove, { class: "danger", "aria-label": `Remove ${name}` }),
    );
  }
  const renew = async () => finish(await api("POST", `${FACTORS}/recovery-codes`), reload);
  const hasApp = items.some(({ type }) => type === "totp");
  return [
    ...items.map(row),
    item(
      "key",
      "New passkey",
      "Your fingerprint, face, screen lock or security key.",
      button("Add passkey", () => addPasskey(api, reload)),
    ),
    !hasApp &&
      item(
        "phone",
        "Authenticator app",
        "Six-digit codes from an app on your phone.",
        button("Set up app", () => addApp(api, reload)),
      ),
    items.length > 0 &&
      item(
        "list",
        "Recovery codes",
        `${recoveryCodesLeft} left. New codes replace the old ones.`,
        button("Make new codes", renew),
      ),
  ];
}

/** @param {Api} api @param {Reload} reload */
function addPasskey(api, reload) {
  if (!globalThis.PublicKeyCredential) throw new Error("This browser cannot make passkeys.");
  /** @param {import("./forms.js").Values} value */
  async function onSubmit(value) {
    const options = decodeOptions((await api("POST", `${FACTORS}/passkeys`)).publicKey, "excludeCredentials");
    const publicKey = { ...options, user: { ...options.user, id: fromBase64Url(options.user.id) } };
    const credential = await navigator.credentials.create({ publicKey }).catch((cause) => {
      throw new Error(
        cause.name === "InvalidStateError"
          ? "This device already has a passkey for your account."
          : "No passkey was made. Try again.",
        { cause },
      );
    });
    const { response, ...identity } = encodeCredential(credential, ["clientDataJSON", "attestationObject"]);
    const passkey = { ...identity, response: { ...response, transports: transportsOf(credential) } };
    await finish(
      await api("POST", `${FACTORS}/passkeys/confirm`, { passkey, name: value("name").trim() || null }),
      reload,
    );
  }
  formModal(
    "Add a passkey",
    { submit: "Continue", onSubmit },
    field(
      "Name",
      "name",
      { maxlength: 200 },
      "Optional. It helps you tell your passkeys apart, such as “Work laptop”.",
    ),
  );
}

/**
 * The ways to reach a new passkey's device, such as USB. They are only a hint, and asking a password manager's
 * credential for them can throw.
 * @param {any} credential @returns {string[] | undefined}
 */
function transportsOf(credential) {
  try {
    return credential.response.getTransports();
  } catch {
    return undefined;
  }
}

/** @param {Api} api @param {Reload} reload */
async function addApp(api, reload) {
  const { secret, qrCode } = await api("POST", `${FACTORS}/totp`);
  formModal(
    "Set up an authenticator app",
    {
      submit: "Finish",
      onSubmit: async (value) => finish(await api("POST", `${FACTORS}/totp/confirm`, { code: value("code") }), reload),
    },
    h("p", {}, "Scan this with the app, or type in the key below it. Finish within five minutes."),
    h("img", { class: "qr", src: qrCode, alt: "QR code of the key", width: 228, height: 228 }),
    h("code", { class: "secret" }, secret.replace(/.{4}(?!$)/g, "$& ")),
    field("Code from the app", "code", CODE),
  );
}

/** @param {{recoveryCodes?: string[]}} answer @param {Reload} reload */
async function finish({ recoveryCodes }, reload) {
  if (recoveryCodes) showRecoveryCodes(recoveryCodes);
  else toast("It is added to your account.");
  await reload();
}

/** @param {string[]} codes */
function showRecoveryCodes(codes) {
  const text = `${codes.join("\n")}\n`;
  const download = h(
    "a",
    {
      class: "button",
      href: `data:text/plain,${encodeURIComponent(text)}`,
      download: "countersign-recovery-codes.txt",
    },
    "Download",
  );
  const dialog = modal(
    "Save your recovery codes",
    h("p", {}, "If you lose your passkey or app, each of these confirms one action. They are shown only now."),
    h(
      "ul",
      { class: "codes" },
      codes.map((code) => h("li", {}, code)),
    ),
    h(
      "div",
      { class: "buttons" },
      copyButton(text),
      download,
      button("I have saved them", () => dialog.close(), { class: "primary" }),
    ),
  );
  // A stray Escape would lose them.
  dialog.setAttribute("closedby", "none");
}
