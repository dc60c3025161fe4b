// Checks the files of a schema's versions. Each error is the schema's own, since it is the file that people have open.
import { type Analysis, type CheckedFile, failed } from "../check/analyze.js";
import { errors } from "../diagnostics/catalogue.js";
import type { Problem, Wording } from "../diagnostics/diagnostic.js";
import { FILE_START } from "../diagnostics/source-text.js";
import type { Schema } from "../model.js";

export interface VersionFile {
  /** Within its folder. It starts with a digit. */
  name: string;
  analysis: Analysis;
}

export interface CheckedVersions {
  versions: CheckedFile[];
  problems: Problem[];
}

/** `folder` is for messages. */
export function checkVersions(schema: Schema, folder: string, files: readonly VersionFile[]): CheckedVersions {
  const numberOf = ({ name }: VersionFile): number => Number.parseInt(name, 10);
  const sorted = files.toSorted((a, b) => numberOf(a) - numberOf(b) || a.name.length - b.name.length);
  const versions: CheckedFile[] = [];
  const faults: Wording[] = [];
  for (const [at, file] of sorted.entries()) {
    const { name, analysis } = file;
    const [number, before] = [numberOf(file), at === 0 ? 0 : numberOf(sorted[at - 1]!)];
    const path = `${folder}/${name}`;
    if (number > before + 1) faults.push(errors.missingVersion(`${folder}/${before + 1}.keys`));
    if (number === before && at > 0)
      faults.push(errors.versionMadeTwice(number, `${path} lies beside ${sorted[at - 1]!.name}`));
    else if (number === 0 || name.toLowerCase() !== `${number}.keys`) faults.push(errors.misnamedVersion(path));
    else if (analysis.schema !== null) versions.push(analysis);
    else if (/^<{7}/m.test(analysis.source.text))
      faults.push(errors.versionMadeTwice(number, `${path} has a merge conflict`));
    else faults.push(errors.damagedVersion(path, analysis.diagnostics[0]!.line, analysis.diagnostics[0]!.message));
  }
  const problems = faults.map((fault) => ({ ...fault, span: FILE_START }));
  return { versions, problems: problems.length > 0 ? problems : stepsOfOtherTables(schema, versions) };
}

function stepsOfOtherTables({ tables }: Schema, versions: readonly CheckedFile[]): Problem[] {
  return tables.flatMap(({ key, steps }) =>
    steps.flatMap(({ name, span }) => {
      for (const [at, { schema }] of versions.entries()) {
        const owner = schema.tables.find((table) => table.steps.some((step) => step.name === name));
        if (owner && owner.key.index.table !== key.index.table)
          return { ...errors.stepOfOtherTable(name, at + 1, owner.name), span };
      }
      return [];
    }),
  );
}

/** The analysis with its versions, or else with the errors in those. */
export function withVersions(analysis: Analysis, folder: string, files: readonly VersionFile[]): Analysis {
  if (analysis.schema === null || files.length === 0) return analysis;
  const { versions, problems } = checkVersions(analysis.schema, folder, files);
  const diagnostics = problems.map((problem) => analysis.source.diagnose(problem.span, problem));
  return problems.length > 0 ? failed(analysis.source, diagnostics) : { ...analysis, versions };
}
