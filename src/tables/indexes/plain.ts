// An `index`. Each entry holds its row's primary key in its own key, so no two rows share one, and its value is empty.
import { NO_BYTES } from "../store/bytes.js";
import { primaryKeyIn } from "./columns.js";
import type { IndexKind } from "./kind.js";

export const PLAIN_INDEX: IndexKind = {
  readsEntries: false,
  entryValue: () => NO_BYTES,
  rowKeyOf: (table, index, { key }) => primaryKeyIn(table, index, key),
  maintainer: (tx) => ({
    update(_rowKey, removed, added) {
      for (const entry of removed) tx.toggle(entry, undefined);
      for (const entry of added) tx.toggle(entry, NO_BYTES);
    },
  }),
};
