import { randomSource } from "./damage.js";
import { codecOf, hex } from "./load.js";
import { numberBytes } from "./reference.js";
import { dayNumber, instantNanoseconds, utcString } from "./reference-time.js";

const MOMENTS = [
  "2026-01-05T10:00:00.123456Z",
  "2024-02-29 23:59:59.5+05:30",
  "1969-12-31t23:59:59.999999999z",
  "1900-02-28 00:00:00-05:53:28",
  "0001-03-01 12:00:00+00 BC",
  "12345-12-31 00:00:00.000100-11",
  "+275760-09-13T00:00:00.000Z",
  "-271821-04-20T00:00:00Z",
];
const DATES = ["2026-01-05", "2000-02-29", "1900-02-28", "0000-01-01", "9999-12-31"];
const CHARACTERS = [..."00112233456789999-+:.TZ BC/,٣\n"];

function altered(text, random) {
  const characters = [...text];
  for (let edits = random(4); edits > 0; edits--) {
    const added = random(6) ? [CHARACTERS[random(CHARACTERS.length)]] : [];
    characters.splice(random(characters.length + 1), random(6) ? 1 : 0, ...added);
  }
  return characters.join("");
}

/** Holds both parsers to the reference: they take just the texts that it takes, and with the same meaning. */
export function fuzzTimeParsers({ cases, seed }) {
  const random = randomSource(seed);
  const [date, ...instants] = ["date", ...Array.from({ length: 10 }, (_, places) => `instant(${places})`)].map((type) =>
    codecOf(`a: ${type}`),
  );
  const tally = { accepted: 0, refused: 0 };
  const check = (codec, a, number, decoded) => {
    let found = "refused";
    try {
      found = `${hex(codec.encode({ a }))} ${codec.decode(codec.encode({ a })).a}`;
    } catch (error) {
      if (error.code !== "invalid-value") throw error;
    }
    const expected = number === null ? "refused" : `${hex(numberBytes(number))} ${decoded()}`;
    if (found !== expected) throw new Error(`${JSON.stringify(a)} gave ${found}, not ${expected}`);
    tally[number === null ? "refused" : "accepted"]++;
  };
  for (let turn = 0; turn < cases; turn += 2) {
    const day = altered(DATES[random(DATES.length)], random);
    check(date, day, dayNumber(day)?.toString() ?? null, () => day);
    const [moment, places] = [altered(MOMENTS[random(MOMENTS.length)], random), random(10)];
    const nanoseconds = instantNanoseconds(moment, places);
    check(instants[places], moment, nanoseconds === null ? null : `${nanoseconds}e-6`, () =>
      utcString(nanoseconds, places),
    );
  }
  return tally;
}
