/** Set by `npm run test:long`. The seeded tests then take more cases, and give each module its own copy of the helpers. */
export const IS_LONG = process.env.CENTIMAL_LONG === "1";

/** A count of cases, or a least tally of them, as it is in a long run. Otherwise it is a quarter of that. */
export const scaled = (count) => (IS_LONG ? count : Math.ceil(count / 4));
