// Describes all that a call carries. A guard adds that to the intent, so an approval is good for no other call.
// The Python package's _call.py makes the same description.
import { LongNumber, stringifyJson } from "../client/json.js";
import { canonical } from "./answers.js";
import { UnboundCall, parsePairs, percentDecode } from "./body.js";
import { kindOf } from "./intent.js";

/**
 * @typedef {object} Call A server action has only a body.
 * @property {string} [method]
 * @property {(string | null | undefined)[]} [hosts] The hosts that the application may take the call to be for.
 * @property {string} [url] The path and the query, as they were sent.
 * @property {import("./body.js").Body} body
 */

/** @typedef {[part: "query" | "fields" | "files" | "body", name: string, value: unknown]} Row */

/** The usual names of a CSRF token, which can change between two tries of one call. */
const CSRF_NAMES = [
  ...["csrfmiddlewaretoken", "csrf_token", "csrf-token", "csrftoken", "csrfToken", "csrf", "_csrf", "_csrf_token"],
  ...["_xsrf", "_token", "authenticity_token", "__RequestVerificationToken"],
];
/** What this package itself adds to a call that it repeats. */
const OWN_MARKERS = { query: "countersign", fields: "reauthToken", files: undefined };

/** Countersign takes 64 KiB, some of which the user, the session and a proof need. */
const MAX_INTENT_BYTES = 56_000;
const MAX_SHOWN_BYTES = 24_000;
/** A row takes more room on the page than its text does. */
const BYTES_PER_ROW = 32;
const MAX_SHOWN_CHARACTERS = 2000;
const MAX_SHOWN_DEPTH = 32;
const MAX_DEPTH = 500;
/** Node's and Express's parsers silently drop all later parameters. */
const MAX_QUERY_PARAMETERS = 1000;

/** Half of a surrogate pair, or NUL. */
const UNSHOWABLE = /[\p{Cs}\0]/gu;
const ABRIDGED = /SHA-256 [0-9a-f]{64}\)$/;
/** A proxy may address each instance of an application by such a name, and no tenant has one. */
const INTERNAL_HOST = /^([\d.]+|[^.]*|\[.*|.*\.(internal|local|localdomain))$/;

/** Gives the value of the option `ignore`, or throws. @param {unknown} ignore @returns {string[]} */
export function checkedIgnore(ignore = []) {
  if (Array.isArray(ignore) && ignore.every((name) => typeof name === "string")) return ignore;
  throw new TypeError('ignore must be a list of names, such as ["g-recaptcha-response"].');
}

/**
 * @param {Call} call
 * @param {string[]} ignore The names to leave out.
 * @param {object} params The intent's own, which take up some of the room.
 * @returns {Promise<object>}
 */
export async function describeCall({ method, hosts = [], url = "", body }, ignore, params) {
  const [path, ...query] = url.split("?");
  // A handler may read a JSON body of one type and not another's, so the type is bound too.
  const contentType = body.value === undefined ? undefined : body.type;
  const address = Object.entries({ method, host: publicHost(hosts), path: decodePath(path), contentType });
  // A parser that reads brackets has made `user[captcha]` a part of `user`.
  const nested = ignore.map((name) => name.split(/[[\]]+/).filter(Boolean)).filter((steps) => steps.length > 1);
  /** @type {Row[]} */
  const rows = [];
  for (const [part, name, value] of [...queryRows(query.join("?")), ...(await bodyRows(body))]) {
    if (part !== "body" && (isIncidental(part, name, value) || ignore.includes(name))) continue;
    rows.push([part, await abridge(name), await toJson(nested.reduce(without, { [name]: value })[name])]);
  }
  const description = /** @type {object} */ (await toJson(Object.fromEntries(address.filter(([, text]) => text))));
  const room = Math.min(MAX_SHOWN_BYTES, MAX_INTENT_BYTES - bytesIn(stringifyJson([params, description])));
  return { ...description, ...(await fit(rows, room)) };
}

/**
 * Whether it is a CSRF token or a marker, and so no part of what the handler does.
 * @param {keyof typeof OWN_MARKERS} part @param {string} name @param {unknown} value
 */
function isIncidental(part, name, value) {
  const isToken = [value].flat().every((text) => typeof text === "string" && /^[!-~]*$/.test(text));
  return (CSRF_NAMES.includes(name) && isToken) || name.startsWith("$ACTION_") || name === OWN_MARKERS[part];
}

/** A copy without the value that these keys lead to. @param {any} value @param {string[]} steps @returns {any} */
function without(value, [key, ...rest]) {
  if (!["Object", "Array"].includes(kindOf(value)) || !Object.hasOwn(value, key)) return value;
  return { ...value, [key]: rest.length > 0 ? without(value[key], rest) : undefined };
}

/** @param {NonNullable<Call["hosts"]>} hosts */
function publicHost(hosts) {
  const names = hosts.join(",").split(",").map((host) => host.trim().toLowerCase().replace(/:\d*$/, ""));
  return [...new Set(names.filter((name) => !INTERNAL_HOST.test(name)))].join(", ");
}

/** An encoded slash stays encoded, because it does not separate two segments. @param {string} path */
const decodePath = (path) =>
  path.split("/").map((segment) => percentDecode(segment).replace(/[%/]/g, encodeURIComponent)).join("/");

/** @param {string} query */
function queryRows(query) {
  if (query.split("&").length > MAX_QUERY_PARAMETERS) {
    throw new UnboundCall(400, "invalid_request", "A guarded call's query can have at most 1,000 parameters.");
  }
  return rowsOf("query", parsePairs(query));
}

/** @param {import("./body.js").Body} body @returns {Promise<Row[]>} */
async function bodyRows({ form = [], value, bytes, type }) {
  if (bytes) return [["body", "", { type, bytes: bytes.length, sha256: await sha256(bytes) }]];
  const texts = form.filter(([, part]) => typeof part === "string");
  // A file input in which nothing was chosen arrives as a file without a name or content.
  const files = form.filter(([, part]) => typeof part !== "string" && (part.name || part.size));
  const described = await Promise.all(files.map(async ([name, file]) => [name, await describeFile(file)]));
  const rows = [...rowsOf("fields", texts), ...rowsOf("files", described)];
  if (value === undefined) return rows;
  const hasFields = kindOf(value) === "Object" && !(value instanceof LongNumber) && !("toJSON" in Object(value));
  return [...rows, ...(hasFields ? rowsOf("fields", Object.entries(Object(value))) : rowsOf("body", [["", value]]))];
}

/**
 * One row for each name. The values of a repeated name keep their order.
 * @param {Row[0]} part @param {any[][]} pairs @returns {Row[]}
 */
function rowsOf(part, pairs) {
  /** @type {Map<string, unknown[]>} */
  const byName = new Map();
  for (const [name, value] of pairs.filter(([, value]) => value !== undefined)) {
    if (!byName.get(name)?.push(value)) byName.set(name, [value]);
  }
  return [...byName].map(([name, values]) => [part, name, values.length > 1 || part === "files" ? values : values[0]]);
}

/** @param {any} file A `File` or a `Blob`. */
const describeFile = async (file) => ({
  name: file.name ?? "",
  type: file.type.split(";")[0],
  bytes: file.size,
  sha256: await sha256(await file.arrayBuffer()),
});

/**
 * A value as JSON that Countersign accepts. A server action's input can hold types that JSON lacks, and such a value
 * becomes an object with its type for the key, as in `{"(Set)": [1, 2]}`.
 * @param {any} given @returns {Promise<unknown>}
 */
async function toJson(given, depth = 0) {
  if (depth > MAX_DEPTH) throw new UnboundCall(400, "invalid_request", "The body is nested too deeply.");
  if (given instanceof LongNumber || typeof given === "bigint") {
    return /^-?\d{1,100}$/.test(String(given)) ? given : abridge(String(given));
  }
  const value = (typeof given?.toJSON === "function" ? given.toJSON() : given) ?? null;
  if (typeof value === "string") return abridge(value);
  if (value === null || typeof value === "boolean" || Number.isFinite(value)) return value;
  const kind = kindOf(value);
  if (kind !== "Object" && kind !== "Array") return { [`(${kind})`]: await toJson(await contentOf(value), depth + 1) };
  const entries = [];
  for (const [key, part] of Object.entries(value)) {
    if (part === undefined && kind === "Object") continue;
    // A key of the caller's must not pass for the name of a type.
    entries.push([await abridge(key.replace(/^\(/, "((")), await toJson(part, depth + 1)]);
  }
  const isDenseArray = kind === "Array" && entries.length === value.length;
  return isDenseArray ? entries.map(([, part]) => part) : Object.fromEntries(entries);
}

/** @param {any} value Of a type that JSON lacks. */
async function contentOf(value) {
  const kind = kindOf(value);
  if (kind === "Number") return String(value);
  if (kind === "File" || kind === "Blob") return describeFile(value);
  if (kind === "ArrayBuffer" || ArrayBuffer.isView(value)) return describeFile(new Blob([value]));
  if (kind === "Set") return [...value];
  if (["Map", "FormData", "URLSearchParams"].includes(kind)) {
    // Countersign knows a secret by its key, so a name must stay one.
    return [...value].map(([key, part]) => (typeof key === "string" ? { [key]: part } : [key, part]));
  }
  throw new UnboundCall(400, "invalid_request", `The input holds a ${kind}, which cannot be shown for approval.`);
}

/**
 * Replaces text that is too long or cannot be shown by its beginning, length and digest. Text that already looks like
 * such a replacement is replaced too, so that it cannot be passed off as the text that it stands for.
 * @param {string} text
 */
async function abridge(text) {
  if (text.length <= MAX_SHOWN_CHARACTERS && text.search(UNSHOWABLE) < 0 && !ABRIDGED.test(text)) return text;
  const beginning = text.slice(0, MAX_SHOWN_CHARACTERS).replace(UNSHOWABLE, "\ufffd");
  // UTF-8 has one spelling for every half of a surrogate pair, and JSON keeps them apart.
  const digest = await sha256(new TextEncoder().encode(/\p{Cs}/u.test(text) ? JSON.stringify(text) : text));
  return `${beginning}… (${text.length} characters, SHA-256 ${digest})`;
}

/**
 * Shows as many rows as there is room for, the smallest first, and binds the others by one digest. The result does not
 * depend on the order in which the rows came.
 * @param {Row[]} rows @param {number} room In bytes.
 */
async function fit(rows, room) {
  const measured = rows.map((row) => {
    const text = canonical(row);
    return { row, text, size: bytesIn(text) + BYTES_PER_ROW };
  });
  measured.sort((one, other) => one.size - other.size || (one.text < other.text ? -1 : 1));
  /** @type {Record<string, any>} */
  const shown = {};
  const unshown = [];
  for (const { row: [part, name, value], text, size } of measured) {
    if (size > room || isDeeperThan(value, MAX_SHOWN_DEPTH)) {
      unshown.push(text);
      continue;
    }
    room -= size;
    if (part === "body") shown.body = value;
    // Unlike an assignment, this makes an ordinary property even of `__proto__`.
    else Object.defineProperty((shown[part] ??= {}), name, { value, enumerable: true });
  }
  if (unshown.length === 0) return shown;
  const digest = await sha256(new TextEncoder().encode(unshown.join("\n")));
  return { ...shown, unshown: { count: unshown.length, sha256: digest } };
}

/** @param {unknown} value @param {number} depth @returns {boolean} */
const isDeeperThan = (value, depth) =>
  depth < 0 || (value === Object(value) && Object.values(Object(value)).some((part) => isDeeperThan(part, depth - 1)));

/** @param {string} text */
const bytesIn = (text) => new TextEncoder().encode(text).length;

/** @param {BufferSource} bytes */
async function sha256(bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
