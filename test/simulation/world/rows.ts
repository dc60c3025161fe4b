// Rows on their way between the simulation and a program. Outside the engine, a `bytes` field is a short text,
// and a time is the small number that a program has given, or "now" for any that the engine has set.
import { SCRIBBLE } from "./store.js";

/** All bytes of a field are alike, so "300x7" says that there are 300 with the value 7. */
export function describeBytes(bytes) {
  const isWhole = bytes.length > 0 && Buffer.alloc(bytes.length, bytes[0]).equals(bytes);
  return isWhole ? `${bytes.length}x${bytes[0]}` : `${bytes.length} damaged bytes`;
}

function bytesFrom(description) {
  const [length, byte] = description.split("x").map(Number);
  return new Uint8Array(length).fill(byte);
}

export const describeTime = (time) => (new Date(time) < 1000 ? new Date(time).getTime() : "now");

const timeFrom = (description) => (description === "now" ? undefined : new Date(description));

const converted = (row, ofBytes, ofTime) =>
  row && {
    ...row,
    ...(row.data && { data: ofBytes(row.data) }),
    ...(row.changedAt && { changedAt: ofTime(row.changedAt) }),
  };

export const toProgram = (row) => converted(row, bytesFrom, timeFrom);

export const describeRow = (row) => converted(row, describeBytes, describeTime);

export const toDumpLine = (table, row) =>
  JSON.stringify({ table, row: converted(row, (data) => Buffer.from(bytesFrom(data)).toString("base64"), timeFrom) });

export const fromDumpedRow = (row) =>
  converted(row, (data) => describeBytes(Buffer.from(data, "base64")), describeTime);

/** What a program may do to the bytes of a row that it has been given. They are its own. */
export const BYTES_HABITS = {
  keeps: () => {},
  scribbles: (bytes) => bytes.fill(SCRIBBLE),
  transfers: ({ buffer }) => structuredClone(buffer, { transfer: [buffer] }),
};

/** A serialiser for `values`: JSON, a zero, and the bytes of `data`. Like msgpackr, it decodes those as a view. */
export const SERIALISER = {
  encode({ data, ...others }) {
    const head = new TextEncoder().encode(JSON.stringify(data === null ? { ...others, data } : others));
    const bytes = new Uint8Array(head.length + 1 + (data?.length ?? 0));
    bytes.set(head);
    if (data) bytes.set(data, head.length + 1);
    return bytes;
  },
  decode(bytes) {
    const end = bytes.indexOf(0);
    const row = JSON.parse(Buffer.from(bytes.subarray(0, end)).toString());
    return end + 1 < bytes.length ? { ...row, data: bytes.subarray(end + 1) } : row;
  },
};
