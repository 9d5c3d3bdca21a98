// The capacity units that DynamoDB would charge for a call, from the items that it touches.

import { isDeepStrictEqual } from "node:util";
import { sum } from "../report.js";

/** @typedef {Record<string, any> | undefined} Item In DynamoDB's JSON */
/** @typedef {{kind: string, size: number, reads: number, writes: number, indexWrites: number}} Units Of one item in one call */

/**
 * Forwards the call, and looks at its items before and after. Every index is taken to project all attributes.
 * @param {import("./stack.js").Stack} stack
 * @param {{operation: string, input: any}} call
 * @param {() => Promise<void>} forward
 * @returns {Promise<Units[]>}
 */
export async function unitsOf(stack, { operation, input }, forward) {
  const read = input.RequestItems?.[stack.env.TABLE_NAME];
  const keys = keysOf(operation, read ?? input);
  const look = () => Promise.all(keys.map((key) => stack.item(key)));
  const before = await look();
  await forward();
  const after = await look();

  /** @type {{KeySchema: {AttributeName: string}[]}[]} */
  const indexes = (await stack.onTable("DescribeTable")).Table.GlobalSecondaryIndexes;
  const indexKeys = indexes.map(({ KeySchema }) => KeySchema.map(({ AttributeName }) => AttributeName));
  return keys.map((key, place) => {
    const size = Math.max(itemSize(before[place]), itemSize(after[place]));
    return {
      kind: key.pk.S.split("#")[0],
      size,
      reads: read ? blocks(size, 4096) / (read.ConsistentRead ? 1 : 2) : 0,
      writes: read ? 0 : blocks(size, 1024) * (operation === "TransactWriteItems" ? 2 : 1),
      indexWrites: sum(indexKeys.map((names) => indexWrites(names, before[place], after[place]))),
    };
  });
}

/**
 * @param {string} operation
 * @param {any} input
 * @returns {{pk: {S: string}}[]}
 */
function keysOf(operation, input) {
  switch (operation) {
    case "BatchGetItem":
      return input.Keys;
    case "UpdateItem":
      return [input.Key];
    case "TransactWriteItems":
      return input.TransactItems.flatMap(Object.values).map((/** @type {any} */ write) => write.Key ?? { pk: write.Item.pk });
    default:
      throw new Error(`the capacity of ${operation} cannot be worked out`);
  }
}

/**
 * An entry that moves within an index is a delete and a put.
 * @param {string[]} names The index's key attributes
 * @param {Item} before
 * @param {Item} after
 */
function indexWrites(names, before, after) {
  if (isDeepStrictEqual(before, after)) return 0;
  const [was, is] = [before, after].map((item) => (names.every((name) => item?.[name]) ? blocks(itemSize(item), 1024) : 0));
  return names.every((name) => isDeepStrictEqual(before?.[name], after?.[name])) ? Math.max(was, is) : was + is;
}

/**
 * An item that does not exist is charged as one block.
 * @param {number} size
 * @param {number} block
 */
const blocks = (size, block) => Math.max(1, Math.ceil(size / block));

/** @param {Item} item */
const itemSize = (item = {}) => sum(Object.entries(item).map(([name, value]) => Buffer.byteLength(name) + valueSize(value)));

/**
 * @param {Record<string, any>} value
 * @returns {number}
 */
function valueSize(value) {
  const [[type, inner]] = Object.entries(value);
  switch (type) {
    case "S":
      return Buffer.byteLength(inner);
    case "N":
      return 1 + Math.ceil(inner.replace(/\D/g, "").replace(/^0+|0+$/g, "").length / 2);
    case "BOOL":
    case "NULL":
      return 1;
    case "SS":
      return Buffer.byteLength(inner.join(""));
    case "L":
      return 3 + inner.length + sum(inner.map(valueSize));
    case "M":
      return 3 + Object.keys(inner).length + itemSize(inner);
    default:
      throw new Error(`the size of a value of type ${type} cannot be worked out`);
  }
}
