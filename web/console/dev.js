// Whether this is `countersign dev`. Only that serves `web/dev`, and a deployed console never asks for it.

const isLocal = ["localhost", "127.0.0.1"].includes(location.hostname);

export const demo = isLocal ? await import("../dev/demo.js").then(({ accounts }) => accounts, () => null) : null;
