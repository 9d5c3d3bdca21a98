// The demo accounts and their password.

/** @typedef {{email: string, name: string, role: string, hasPassword: boolean}} DemoAccount */

/** @type {{items: DemoAccount[], password: string}} */
export const accounts = await (await fetch("/dev/accounts")).json();
