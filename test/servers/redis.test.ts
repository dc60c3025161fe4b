import { Redis } from "ioredis";
import { afterAll, expect, test } from "vitest";
import { redisKeys, redisRange } from "../../generated/stores/redis.js";
import { startRedis } from "../../scripts/servers.js";
import { conformance } from "../stores/suite.js";
import { exampleFor, examplesProject, runExample } from "../support/docs.js";
import { scratchFolder } from "../support/folders.js";

const folder = scratchFolder();
let server = await startRedis(folder);
let redis = new Redis(server.port, "127.0.0.1");

async function stop() {
  redis.disconnect();
  await server.stop("SIGTERM");
}
afterAll(stop);

// A sorted set orders the keys, and a hash holds their values.
conformance({
  async put(codec, key, value) {
    const member = redisKeys(codec).encode(key);
    await redis.multi().zadd("order", 0, member).hset("values", member, value).exec();
  },
  get: async (codec, key) => (await redis.hget("values", redisKeys(codec).encode(key))) ?? undefined,
  async scan(codec, range, { reverse, limit = -1 }) {
    const members = await redis.zrangeBuffer(
      "order",
      ...redisRange(range, { reverse }),
      "BYLEX",
      ...(reverse ? ["REV"] : []),
      "LIMIT",
      0,
      limit,
    );
    if (limit < 0) expect(await redis.zlexcount("order", ...redisRange(range))).toBe(members.length);
    return Promise.all(
      members.map(async (member) => [redisKeys(codec).decode(member), await redis.hget("values", member)]),
    );
  },
  clear: () => redis.flushall(),
  async reopen() {
    await redis.save();
    await stop();
    server = await startRedis(folder);
    redis = new Redis(server.port, "127.0.0.1");
  },
});

test("the example in the docs", async () => {
  const example = exampleFor("redis");
  expect(await runExample(await examplesProject(), example, { REDIS_URL: `redis://127.0.0.1:${server.port}` })).toBe(
    example.prints,
  );
});
