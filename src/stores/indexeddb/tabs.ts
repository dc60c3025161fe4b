import type { StoreWrites, TableStore } from "../../tables/store/contract.js";

/** What a store tells the others on its object store. All keys are in one array, which is quicker to send. */
interface Announcement {
  sender: number;
  bytes: Uint8Array;
  ends: number[];
}

/** Passes the keys of each commit to the other tabs and workers, for their live queries. */
export function tabsSharing(
  channelName: string,
): Required<Pick<TableStore, "subscribe">> & { announce(writes: StoreWrites): void } {
  const sender = Math.random();
  const openChannel = (): BroadcastChannel | null =>
    typeof BroadcastChannel === "function" ? new BroadcastChannel(channelName) : null;
  return {
    announce(writes) {
      const keys = Array.from(writes, ({ key }) => key);
      const bytes = new Uint8Array(keys.reduce((size, { length }) => size + length, 0));
      let end = 0;
      const ends = keys.map((key) => {
        bytes.set(key, end);
        end += key.length;
        return end;
      });
      // It is closed at once, since an open one keeps a page out of the browser's back-and-forward cache.
      const channel = openChannel();
      channel?.postMessage({ sender, bytes, ends } satisfies Announcement);
      channel?.close();
    },
    subscribe(onWritten) {
      const channel = openChannel();
      channel?.addEventListener("message", ({ data }) => {
        const { sender: from, bytes, ends } = data as Announcement;
        if (from !== sender) onWritten(ends.map((end, at) => ({ key: bytes.subarray(ends[at - 1] ?? 0, end) })));
      });
      return () => channel?.close();
    },
  };
}
