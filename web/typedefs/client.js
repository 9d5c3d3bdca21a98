// The browser client's longer types. They are outside client/, whose files browsers download with their comments.

/**
 * @typedef {object} Options
 * @property {string} [baseUrl] Countersign's URL, if not the page's origin.
 * @property {string[]} [origins] Origins besides those two that get credentials.
 * @property {() => string | null | Promise<string | null>} [getToken] A bearer token, in place of cookies.
 * @property {() => unknown} [refresh] Renews what `getToken` returns.
 * @property {() => void} [onSignedOut] The session has ended.
 * @property {Partial<import("../client/strings.js").Strings>} [strings]
 * @property {boolean} [sentNotice] False, to say "Sent for approval" yourself.
 */

/**
 * @typedef {object} Challenge
 * @property {string} [action]
 * @property {string | null} [target]
 * @property {Record<string, unknown>} [params]
 * @property {string[]} [basis] Binds the token to the stored values that were shown.
 * @property {string} [summary]
 * @property {import("../client/details.js").Detail[]} [details]
 * @property {boolean} [destructive]
 * @property {string} [button] What a destructive action's button says.
 * @property {string[]} [methods]
 * @property {string[]} [providers]
 * @property {string} [email] With it, the dialog needs no detection.
 * @property {boolean} [provisional] It needs one all the same.
 * @property {{status: string, required: number, approvers: {email?: string, name: string}[]}} [approval]
 */

/**
 * @typedef {object} How The options of one dialog.
 * @property {boolean} [admin] Only an admin gets a token.
 * @property {AbortSignal} [signal] Closes the dialog.
 * @property {Partial<import("../client/strings.js").Strings>} [strings]
 * @property {(reason: string) => void} [onReason] With it, the dialog also asks for a reason for the approvers.
 */

/**
 * A dialog that is placed `within` a page is no modal, and mails no code unasked. `sent` says that one has been mailed.
 * @typedef {How & {within?: Element, sent?: boolean}} Placed
 */

/**
 * What an open dialog works with.
 * @typedef {Placed & {api: import("../client/dialog.js").Api,
 *   strings: Record<string, string | undefined>, ended: AbortSignal, resolve: (token: string) => void,
 *   reject: (error: unknown) => void}} Setting
 */

export {};
