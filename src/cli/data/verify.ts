import type { VerifyProgress } from "../../tables/api.js";
import { type CommonOptions, count, EXIT, type ExitCode } from "../reporter.js";
import { grouped } from "./progress.js";
import { runDataJob } from "./run.js";

export function verify(path: string, flags: CommonOptions & { repair?: boolean }): Promise<ExitCode> {
  const { repair } = flags;
  return runDataJob(path, flags, {
    call: "verify",
    onlyLooks: !repair,
    afterInterrupt: "not all of the store was checked",
    async run({ db, signal, progress }) {
      const onProgress = ({ table, index, checked }: VerifyProgress): void =>
        progress.show(() => `${table}${index === null ? "" : `.${index}`}: checked ${grouped(checked)}`);
      const report = await db.verify({ repair, signal, onProgress });
      const { rows, missing, stray, broken = 0 } = report;
      const entries = `${missing} missing and ${stray} stray index entries`;
      const faults = [
        ...(missing + stray > 0 ? [repair ? `repaired ${entries}` : `${entries}: --repair mends them`] : []),
        ...(broken > 0 ? [`${count(broken, "reference")} to a row that is not there`] : []),
      ];
      const isSound = broken === 0 && (repair || missing + stray === 0);
      const lines = [`checked ${count(rows, "row")}${faults.length === 0 ? ", no faults" : ""}`, ...faults];
      return { status: isSound ? EXIT.success : EXIT.finding, summary: [lines, report] };
    },
  });
}
