// Which of two versions of a schema is the later.
import type { CatalogRecord, VersionStamp } from "./record.js";

/**
 * Above 0 if the store has yet to take in the program's version, and below 0 if it has a later one. A schema without
 * versions comes before the first. Under one number, what is frozen comes after its drafts, and a draft replaces any other.
 */
export function compareVersions(own: VersionStamp | undefined, stored: VersionStamp | undefined): number {
  if (!own || !stored || own.number !== stored.number) return (own?.number ?? 0) - (stored?.number ?? 0);
  const isSame = own.digests[own.digests.length - 1] === stored.digests[stored.digests.length - 1];
  if (own.draft && !stored.draft) return isSame ? 0 : -1;
  return isSame && own.draft === stored.draft ? 0 : 1;
}

export function hasLaterVersion(record: CatalogRecord | undefined, own: VersionStamp | undefined): boolean {
  return compareVersions(own, record?.version) < 0;
}
