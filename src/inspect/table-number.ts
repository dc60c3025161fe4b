/** The table number at the start of a key, and its size in bytes; null where it is cut short or not in its shortest form. */
export function readTable(bytes: Uint8Array): { table: number; size: number } | null {
  const first = bytes[0];
  if (first === undefined) return null;
  if (first <= 240) return { table: first, size: 1 };
  const size = first <= 248 ? 2 : first - 246;
  if (size > bytes.length) return null;
  let table = 0;
  for (let at = 1; at < size; at++) table = table * 256 + bytes[at]!;
  if (size === 2) table += 240 + (first - 241) * 256;
  if (size === 3) table += 2288;
  const least = size === 2 ? 241 : size === 3 ? 2288 : size === 4 ? 67824 : 256 ** (size - 2);
  return table >= least && Number.isSafeInteger(table) ? { table, size } : null;
}
