export default {
  // Only because countersign-web is linked from this repository.
  turbopack: { root: `${import.meta.dirname}/../..` },
  headers: () => [{ source: "/:path*", headers: [{ key: "cross-origin-opener-policy", value: "same-origin" }] }],
};
