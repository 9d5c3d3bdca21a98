// WebAuthn's own JSON conversions are missing before Safari 18.4, and throw with some password managers.

/** @param {string} text */
export const fromBase64Url = (text) =>
  Uint8Array.from(atob(text.replace(/-/g, "+").replace(/_/g, "/")), (byte) => byte.charCodeAt(0));

/** @param {ArrayBuffer} bytes */
const toBase64Url = (bytes) =>
  btoa(String.fromCharCode(...new Uint8Array(bytes))).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");

/** @param {any} options @param {string} list The option that lists credentials. */
export const decodeOptions = (options, list) => ({
  ...options,
  challenge: fromBase64Url(options.challenge),
  [list]: options[list]?.map((/** @type {any} */ credential) => ({ ...credential, id: fromBase64Url(credential.id) })),
});

/** @param {any} credential @param {string[]} fields Those of its response. */
export const encodeCredential = ({ id, response }, fields) => ({
  id,
  rawId: id,
  type: "public-key",
  response: Object.fromEntries(fields.map((field) => [field, toBase64Url(response[field])])),
});
