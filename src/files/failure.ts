/** A wrong call or an I/O failure: the message is all that the user needs. */
export class Failure extends Error {}

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is not a folder",
  ELOOP: "its links go round in a circle",
  EEXIST: "a file is in the way",
  ENOSPC: "the disk is full",
  EFBIG: "the file would be too large",
  EROFS: "the file system is read-only",
};

export function reasonFor(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

/** Runs file operations, and words their errors for people. */
export function io<Result>(action: string, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    if (error instanceof Failure || (error as NodeJS.ErrnoException).code === undefined) throw error;
    throw new Failure(`cannot ${action}: ${reasonFor(error)}`);
  }
}
