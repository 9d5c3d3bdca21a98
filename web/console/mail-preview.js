// Shows a template with sample values. Its HTML is never put in the page: harmless parts are copied from it.

import { h } from "./dom.js";

/** @type {Record<string, string>} */
const SAMPLES = {
  emailuser: "alex@example.com",
  username: "Alex Example",
  _id: "usr_example",
  appname: "(The application's name)",
  siteurl: location.origin,
  actionsummary: "(What is being approved, or what happened)",
  actiondetails: "\n(Its target and each of its values)\n",
  codeconfirmation: "482913",
  link: `${location.origin}/(a link for this person)`,
};

const TAGS = /** @type {const} */ ([
  "b",
  "blockquote",
  "br",
  "code",
  "div",
  "em",
  "h1",
  "h2",
  "h3",
  "h4",
  "hr",
  "i",
  "li",
  "ol",
  "p",
  "pre",
  "small",
  "strong",
  "table",
  "tbody",
  "td",
  "th",
  "thead",
  "tr",
  "u",
  "ul",
]);
const UNSHOWN = ["script", "style", "title", "template", "noscript", "iframe", "object", "svg", "math"];
const STYLES =
  /^(color|background-color|font-|text-|letter-spacing|line-height|padding-|margin-|border-(top|right|bottom|left)-|max-width|width)/;

/** @param {import("./types.js").Template} template */
export function mailPreview({ subject, text, html }) {
  return h(
    "div",
    { class: "preview" },
    h("p", { class: "subject" }, withSamples(subject)),
    h("p", { class: "letter" }, withSamples(text)),
    html && h("p", { class: "hint" }, "The HTML part, without its images, links and style sheets:"),
    html && h("div", { class: "paper" }, copy(parse(withSamples(html)))),
  );
}

/** @param {string} source */
const withSamples = (source) =>
  source.replace(
    /{{\s*\.?(\w+)\s*}}/g,
    (whole, name) => (Object.hasOwn(SAMPLES, name.toLowerCase()) && SAMPLES[name.toLowerCase()]) || whole,
  );

/** The browser reports inline styles and handlers to the CSP even in an inert document, so they are renamed first. @param {string} html */
function parse(html) {
  const quiet = html
    .replace(/<style\b[^]*?(<\/style>|$)|<base\b[^>]*>/gi, "")
    .replace(/<[a-z][^>]*>/gi, (tag) => tag.replace(/(?<=[\s"'/])(style|on\w+)(?=\s*=)/gi, "data-$1"));
  return new DOMParser().parseFromString(quiet, "text/html").body;
}

/** @param {Node} node @returns {Node | string | null} */
function copy(node) {
  if (node instanceof Text) return node.data;
  if (!(node instanceof Element) || UNSHOWN.includes(node.localName)) return null;
  if (node.localName === "img") return `[${node.getAttribute("alt") || "image"}]`;
  const tag = TAGS.find((one) => one === node.localName) ?? (node.localName === "body" ? "div" : "span");
  const element = h(tag, { class: node.localName === "a" && "link" }, [...node.childNodes].map(copy));
  const { style } = h("span");
  style.cssText = node.getAttribute("data-style") ?? "";
  for (const name of Array.from(style))
    if (STYLES.test(name)) element.style.setProperty(name, style.getPropertyValue(name));
  return element;
}
