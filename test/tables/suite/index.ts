// One suite for every store. Each scenario gets a kit on an empty store.
import { calls } from "./calls.js";
import { compiled } from "./compiled.js";
import { contract } from "./contract.js";
import { covering } from "./covering.js";
import { dumps } from "./dumps.js";
import { example } from "./example.js";
import { failures } from "./failures.js";
import { live } from "./live.js";
import { migrations } from "./migrations.js";
import { model } from "./model.js";
import { order } from "./order.js";
import { overlap } from "./overlap.js";
import { queries } from "./queries.js";
import { ranges, withoutRanges } from "./ranges.js";
import { reading } from "./reading.js";
import { references } from "./references.js";
import { releases } from "./releases.js";
import { together } from "./together.js";
import { upkeep } from "./upkeep.js";
import { upserts } from "./upserts.js";
import { writes } from "./writes.js";

export const SCENARIOS = {
  ...contract,
  ...writes,
  ...order,
  ...together,
  ...overlap,
  ...model,
  ...queries,
  ...upkeep,
  ...failures,
  ...compiled,
  ...calls,
  ...upserts,
  ...covering,
  ...reading,
  ...ranges,
  ...withoutRanges,
  ...references,
  ...live,
  ...migrations,
  ...releases,
  ...dumps,
  ...example,
};
