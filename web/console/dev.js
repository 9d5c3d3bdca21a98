// What only `countersign dev` offers. A deployed console never asks for it.

/** @typedef {{email: string, name: string, role: string, hasPassword: boolean}} DemoAccount */

/** @returns {Promise<{items: DemoAccount[], password: string} | null>} */
async function findDemo() {
  if (!["localhost", "127.0.0.1"].includes(location.hostname)) return null;
  const response = await fetch("/dev/accounts").catch(() => null);
  return response?.ok ? response.json().catch(() => null) : null;
}

export const demo = await findDemo();
