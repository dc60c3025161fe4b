// What the files beside a document mean for it.
import { fileURLToPath } from "node:url";
import type { Problem } from "../diagnostics/diagnostic.js";
import { SchemaLoader } from "../files/read.js";
import { schemaOfVersion } from "../files/versions.js";
import { checkVersions } from "../versions/check.js";
import type { OpenSchema } from "./document.js";

const loader = new SchemaLoader();

/** It reads the versions as they have been saved. */
export function problemsOfVersions({ uri, examination }: OpenSchema): Problem[] {
  if (!uri.startsWith("file:")) return [];
  const { folder, files } = loader.versionsOf(fileURLToPath(uri));
  return checkVersions(examination.schema, folder, files).problems;
}

/** A version never changes, so no tool offers to edit it. */
export function isVersion({ uri }: OpenSchema): boolean {
  return uri.startsWith("file:") && schemaOfVersion(fileURLToPath(uri)) !== undefined;
}
