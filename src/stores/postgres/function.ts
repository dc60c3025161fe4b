// A commit as a function on the server. Planning its statements costs more than running them, and a function keeps its plans.
import { quotedName } from "../../tables/store/sql.js";
import { sqlStateOf, type TextQuery, textIn } from "./client.js";
import { LIST_NAMES, type ListSql, typeOfList } from "./lists.js";
import { hashOfText } from "./locks.js";
import { gapHasKey, keyHasChanged, removing, SETTINGS, storing, takingLock } from "./statements.js";
import type { PairTable } from "./table.js";

/** What the function gives in a transaction whose statements would not see what was committed while it waited for its locks. */
export const WRONG_ISOLATION = "wrong isolation";

/** Just starting a statement takes time. So it assigns where it can, and leaves out those that have nothing to do. */
function bodyFor({ name, lockSpace }: PairTable): string {
  const list: ListSql = (listName) => `$${LIST_NAMES.indexOf(listName) + 1}`;
  return `DECLARE unused text; BEGIN
    IF current_setting('transaction_isolation') <> 'read committed' THEN RETURN '${WRONG_ISOLATION}'; END IF;
    unused := concat(${SETTINGS});
    FOR place IN 1..cardinality(${list("locks")}) LOOP unused := concat(${takingLock(lockSpace, list)}); END LOOP;
    IF ${keyHasChanged(name, list)} THEN RETURN 'conflict'; END IF;
    IF ${list("gapStarts")} <> '{}' THEN IF ${gapHasKey(name, list)} THEN RETURN 'conflict'; END IF; END IF;
    IF ${list("removedKeys")} <> '{}' THEN ${removing(name, list)}; END IF;
    ${storing(name, list)};
    RETURN 'committed';
  END`;
}

/** Means the same under either value of `standard_conforming_strings`. */
function stringLiteral(text: string): string {
  return `E'${text.replace(/['\\]/g, "$&$&")}'`;
}

/**
 * A function runs with the rights of its caller. So only one is trusted whose owner could do as much with a trigger on the
 * table, and only a role that has the rights of the table's owner makes one.
 */
const STATE = `SELECT CASE
    WHEN found.oid IS NULL THEN
      CASE WHEN pg_has_role(relowner, 'USAGE') AND has_schema_privilege(relnamespace, 'CREATE') THEN 'missing' ELSE 'barred' END
    WHEN prosrc = $3::text AND pg_has_role(proowner, relowner, 'USAGE') AND has_function_privilege(found.oid, 'EXECUTE') THEN 'usable'
    ELSE 'barred'
  END AS state
  FROM pg_class LEFT JOIN pg_proc AS found ON found.oid = to_regprocedure($2::text) WHERE pg_class.oid = $1::text::regclass`;

/** Gives the function's whole name, or null where this role can have none. */
export async function findOrMakeFunction(query: TextQuery, table: PairTable): Promise<string | null> {
  const body = bodyFor(table);
  // The name follows from the text, so that releases with different texts do not replace each other's.
  const name = `${table.schema}.${quotedName(`centimal_commit_${hashOfText(body)}`)}`;
  const signature = `${name}(${LIST_NAMES.map(typeOfList)})`;
  const look = async (): Promise<string> =>
    textIn((await query(STATE, [table.name, signature, body]))[0], "state", /^(missing|barred|usable)$/);
  let state = await look();
  if (state === "missing") {
    // Another program may be making it too. And if the server refuses for any other reason, commits do without.
    await query(`CREATE FUNCTION ${signature} RETURNS text LANGUAGE plpgsql AS ${stringLiteral(body)}`).catch(
      (error: unknown) => sqlStateOf(error) ?? Promise.reject(error),
    );
    state = await look();
  }
  return state === "usable" ? name : null;
}
