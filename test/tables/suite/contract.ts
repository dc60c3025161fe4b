import { checkStore } from "../../../src/testing.js";

const EVERYTHING = { gte: Uint8Array.of(0), lt: Uint8Array.of(0xff), limit: 1000, reverse: false };

export const contract = {
  "the store keeps to its contract": ({ store }) =>
    checkStore(async () => {
      const left = (await store.scan(EVERYTHING)).map(({ key }) => ({ key, value: undefined }));
      await store.commit([], left);
      return store;
    }),
};
