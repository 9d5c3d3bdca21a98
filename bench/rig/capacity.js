// The capacity units that DynamoDB would charge for a call, from the items that it touches.

import { isDeepStrictEqual } from "node:util";
import { sum } from "../report.js";

/** @typedef {Record<string, any> | undefined} Item In DynamoDB's JSON */
/** @typedef {{reads: number, writes: number, indexWrites: number, largest: number}} Units */

/**
 * Forwards the call, and looks at its items before and after. Every index is taken to project all attributes.
 * @param {import("./stack.js").Stack} stack
 * @param {{operation: string, input: any}} call
 * @param {() => Promise<void>} forward
 * @returns {Promise<Units>}
 */
export async function unitsOf(stack, { operation, input }, forward) {
  const read = input.RequestItems?.[stack.env.TABLE_NAME];
  const keys = keysOf(operation, read ?? input);
  const look = () => Promise.all(keys.map((key) => stack.item(key)));
  const before = await look();
  await forward();
  const after = await look();

  const sizes = keys.map((_, index) => Math.max(itemSize(before[index]), itemSize(after[index])));
  const largest = Math.max(...sizes);
  if (read) {
    const reads = sum(sizes.map((size) => blocks(size, 4096))) / (read.ConsistentRead ? 1 : 2);
    return { reads, writes: 0, indexWrites: 0, largest };
  }
  /** @type {{KeySchema: {AttributeName: string}[]}[]} */
  const indexes = (await stack.onTable("DescribeTable")).Table.GlobalSecondaryIndexes;
  const indexKeys = indexes.map(({ KeySchema }) => KeySchema.map(({ AttributeName }) => AttributeName));
  return {
    reads: 0,
    writes: sum(sizes.map((size) => blocks(size, 1024))) * (operation === "TransactWriteItems" ? 2 : 1),
    indexWrites: sum(indexKeys.flatMap((names) => keys.map((_, index) => indexWrites(names, before[index], after[index])))),
    largest,
  };
}

/**
 * @param {string} operation
 * @param {any} input
 * @returns {object[]}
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
