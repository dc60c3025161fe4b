import { loadDecoders } from "../emit/load.js";
import { attempt } from "../values/attempt.js";
import { showHex, showKey } from "../values/show.js";
import { storedBytes, storedLength, tableBytes } from "../values/stored.js";
import type { Witness } from "./change.js";

export interface Example {
  /** The stored key, in hex. */
  bytes: string;
  was: string;
  now: string;
}

/** A longer key would teach nothing more. */
const LONGEST_EXAMPLE = 20_000;

/** Runs each witness through the generated decoders of both schemas, and tells what each makes of it. */
export function runWitnesses(witnesses: Witness[]): Map<Witness, Example | undefined> {
  const writers = loadDecoders([...new Set(witnesses.map(({ writer }) => writer))]);
  const readers = loadDecoders([...new Set(witnesses.flatMap(({ reader }) => reader ?? []))]);
  const run = ({ writer, reader, values }: Witness): Example | undefined => {
    if (values.some((value) => storedLength(value) > LONGEST_EXAMPLE)) return undefined;
    const columns = values.flatMap((value, position) => storedBytes(value, writer.columns[position]!));
    const bytes = Uint8Array.from([...tableBytes(writer.table), ...columns]);
    const was = `${writer.name} ${showKey(writers.get(writer)!(bytes))}`;
    let now = "read by no index";
    if (reader) {
      const outcome = attempt(() => readers.get(reader)!(bytes));
      now = outcome.error ? `refused: ${outcome.error.message}` : `read as ${reader.name} ${showKey(outcome.value)}`;
    }
    // Under a tight limit, the only keys that fit may read the same before and after. Such a key shows nothing.
    return now === `read as ${was}` ? undefined : { bytes: showHex(bytes), was, now };
  };
  return new Map(witnesses.map((witness) => [witness, run(witness)]));
}
