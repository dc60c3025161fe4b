import { compareBytes, isBytes } from "../runtime/buffers.js";
import { describe, KeyError } from "../runtime/errors.js";
import { successor } from "../runtime/query/draft.js";
import { isPlain } from "../runtime/query/leading.js";
import { valueEnd } from "../tables/indexes/columns.js";
import { joinBytes } from "../tables/store/bytes.js";
import { numberPrefix } from "../tables/store/ranges.js";

export type { KeyErrorCode } from "../runtime/errors.js";
export type { Fields } from "../runtime/query/leading.js";
export type { Bytes } from "../runtime/types.js";

/** What this adapter needs of a generated codec. */
export interface DynamodbCodec<Key, Accepted, Where, Page> {
  readonly name: string;
  readonly table: number | null;
  encode(key: Accepted): Uint8Array;
  decode(bytes: Uint8Array): Key;
  prefix(columns: never): Uint8Array;
  range: (where: Where, page?: Page) => { gte: Uint8Array; lt: Uint8Array };
}

export interface DynamodbOptions<Pk, Sk> {
  /** How many columns the partition key holds, after the table number. The sort key needs at least one. */
  partition: number;
  /** The names of the two binary attributes. */
  pk?: Pk | undefined;
  sk?: Sk | undefined;
}

/** Fields of a document client's `QueryCommand`. */
export interface DynamodbQuery {
  KeyConditionExpression: string;
  ExpressionAttributeNames: Record<string, string>;
  ExpressionAttributeValues: Record<string, Uint8Array>;
}

export interface DynamodbKeys<Key, Accepted, Where, Page, Attribute extends string> {
  encode(key: Accepted): Record<Attribute, Uint8Array>;
  /** Takes an item, or a `LastEvaluatedKey`. */
  decode(item: Readonly<Record<string, unknown>>): Key;
  /** Takes what `range` takes, with a value for each column of the partition. Null means that no key can match. */
  query(where: NonNullable<Where>, page?: Page): DynamodbQuery | null;
}

const MAX_PARTITION_KEY = 2048;

const MAX_SORT_KEY = 1024;

/** The greatest sort key below `bound`, since `BETWEEN` includes both of its ends. */
function greatestBelow(bound: Uint8Array): Uint8Array {
  const last = bound.length - 1;
  if (last >= MAX_SORT_KEY || bound[last] === 0) return bound.slice(0, Math.min(last, MAX_SORT_KEY));
  const below = new Uint8Array(MAX_SORT_KEY).fill(0xff);
  below.set(bound);
  below[last] = bound[last]! - 1;
  return below;
}

/** The least and the greatest sort key of a range in one partition. An empty one stands for no limit. */
function sortKeysOf(
  { gte, lt }: { gte: Uint8Array; lt: Uint8Array },
  partition: Uint8Array,
): [Uint8Array, Uint8Array] | null {
  const [fromPlace, toPlace] = [gte, lt].map((bound) => compareBytes(bound.subarray(0, partition.length), partition));
  if (fromPlace! > 0 || compareBytes(lt, joinBytes(partition, [0])) <= 0) return null;
  const from = gte.slice(fromPlace === 0 ? partition.length : gte.length);
  const least = from.length > MAX_SORT_KEY ? successor(from, MAX_SORT_KEY) : from;
  if (toPlace !== 0) return [least, new Uint8Array(0)];
  const greatest = greatestBelow(lt.subarray(partition.length));
  return compareBytes(least, greatest) > 0 ? null : [least, greatest];
}

function conditionOn(
  sk: string,
  least: Uint8Array,
  greatest: Uint8Array,
): { test: string; names: object; values: object } {
  const names = { "#sk": sk };
  if (least.length > 0 && greatest.length > 0) {
    return { test: " AND #sk BETWEEN :least AND :greatest", names, values: { ":least": least, ":greatest": greatest } };
  }
  if (least.length > 0) return { test: " AND #sk >= :least", names, values: { ":least": least } };
  if (greatest.length > 0) return { test: " AND #sk <= :greatest", names, values: { ":greatest": greatest } };
  // DynamoDB refuses a name or a value that the expression does not use.
  return { test: "", names: {}, values: {} };
}

/** Splits a codec's keys into a binary partition key and a binary sort key, of a table or of a secondary index. */
export function dynamodbKeys<
  Key,
  Accepted,
  Where,
  Page,
  const Pk extends string = "pk",
  const Sk extends string = "sk",
>(
  codec: DynamodbCodec<Key, Accepted, Where, Page>,
  options: DynamodbOptions<Pk, Sk>,
): DynamodbKeys<Key, Accepted, Where, Page, NoInfer<Pk | Sk>> {
  const { name, table } = codec;
  const { partition, pk = "pk", sk = "sk", ...others }: Partial<DynamodbOptions<string, string>> = options ?? {};
  const refuse = (problem: string): KeyError => new KeyError("invalid-argument", `dynamodbKeys ${problem}`, name);
  const fewest = table === null ? 1 : 0;
  if (Object.keys(others).length > 0) throw refuse(`has no option ${Object.keys(others)[0]}`);
  if (partition === undefined || !Number.isInteger(partition) || partition < fewest) {
    throw refuse(`needs a whole number from ${fewest} for partition, got ${describe(partition)}`);
  }
  if (pk === sk || [pk, sk].some((one) => typeof one !== "string" || one === ""))
    throw refuse("needs two names for pk and sk");

  const start = table === null ? 0 : numberPrefix(table).length;
  /** Inverted, every tag has its top bit set, so a column shows its own direction. */
  const partitionEnd = (bytes: Uint8Array): number => {
    let at = start;
    for (let column = 0; column < partition; column++) at = valueEnd(bytes, at, bytes[at]! >= 0x80 ? 0xff : 0);
    return at;
  };
  const within = (attribute: string, bytes: Uint8Array, most: number): Uint8Array => {
    if (bytes.length <= most) return bytes;
    throw new KeyError("key-too-long", `${attribute} has ${bytes.length} bytes, and DynamoDB takes ${most}`, name);
  };

  return {
    encode(key) {
      const bytes = codec.encode(key);
      const split = partitionEnd(bytes);
      if (split >= bytes.length) throw refuse(`leaves no column for ${sk} with partition: ${partition}`);
      return {
        [pk]: within(pk, bytes.slice(0, split), MAX_PARTITION_KEY),
        [sk]: within(sk, bytes.slice(split), MAX_SORT_KEY),
      } as Record<Pk | Sk, Uint8Array>;
    },
    decode(item) {
      const [head, tail] = [pk, sk].map((attribute) => {
        const bytes = item?.[attribute];
        if (isBytes(bytes)) return bytes;
        throw new KeyError("malformed-key", `expected a Uint8Array for ${attribute}, got ${describe(bytes)}`, name);
      });
      return codec.decode(joinBytes(head!, tail!));
    },
    query(where, page) {
      const range = codec.range(where, page);
      const fixed = Object.entries(where ?? {}).filter(([, given]) => !isPlain(given));
      if (fixed.length < partition) {
        const columns = partition === 1 ? "the first column" : `each of the first ${partition} columns`;
        throw new KeyError("invalid-query", `DynamoDB queries one partition, so it needs a value for ${columns}`, name);
      }
      if (compareBytes(range.gte, range.lt) >= 0) return null;
      const prefix = codec.prefix(Object.fromEntries(fixed) as never);
      const partitionKey = prefix.slice(0, partitionEnd(prefix));
      const sortKeys = sortKeysOf(range, partitionKey);
      if (sortKeys === null || partitionKey.length > MAX_PARTITION_KEY) return null;
      const { test, names, values } = conditionOn(sk, ...sortKeys);
      return {
        KeyConditionExpression: `#pk = :pk${test}`,
        ExpressionAttributeNames: { "#pk": pk, ...names },
        ExpressionAttributeValues: { ":pk": partitionKey, ...values },
      };
    },
  };
}
