// JSON with the values that keys hold and JSON lacks, each as an object of one `$` field.

function tag(name, plain) {
  const value = this[name];
  if (typeof value === "bigint") return { $bigint: String(value) };
  if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
  if (value instanceof Date) return { $date: value.getTime() };
  return value instanceof Uint8Array ? { $bytes: Buffer.from(value).toString("hex") } : plain;
}

function untag(_, value) {
  if (value?.$bigint !== undefined) return BigInt(value.$bigint);
  if (value?.$number !== undefined) return Number(value.$number);
  if (value?.$date !== undefined) return new Date(value.$date);
  return value?.$bytes === undefined ? value : new Uint8Array(Buffer.from(value.$bytes, "hex"));
}

export const toJson = (value) => JSON.stringify(value, tag);

export const fromJson = (text) => JSON.parse(text, untag);
