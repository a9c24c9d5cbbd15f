// Refuses a run that would spoil what is at its destination.

import type { ResolvedCase } from "../case/types.ts";
import { InputError } from "../errors.ts";
import { type Backend, decodeJson, inParallel } from "../store/backend.ts";
import type { Commit } from "../store/checkpoints.ts";
import { possibleArrays } from "../store/documents.ts";
import { Folder } from "../store/folder.ts";
import { RECORD_KEY } from "../store/record.ts";
import type { Survey } from "../store/survey.ts";
import { codecOf, isArrayFile, type ZarrArray } from "../store/zarr.ts";
import { asCommitted, listArrays, runArrays } from "./arrays.ts";

export function checkUnused({ hasOutput, metadata }: Survey, location: string): void {
  if (!hasOutput) return;
  const { status, case: stored } = metadata?.attributes ?? {};
  const what = stored
    ? `${status === "finished" ? "a finished" : "an unfinished"} run of ${stored.name}`
    : "a run";
  throw new InputError(
    `${location} already holds ${what}; give --resume to go on with it, ` +
      "--overwrite to replace it, or another --out",
  );
}

/** With --overwrite a store may be made among other files, but never in the place of one. */
export function checkBeside(
  found: Survey,
  c: ResolvedCase,
  location: string,
  overwrite?: boolean,
): void {
  const own = [
    ...listArrays(runArrays(c)).map(({ path }) => path.split("/")[0]),
    ...["checkpoints", "writers", ".zgroup", ".zattrs", ".zmetadata", ".zarray", "zarr.json"],
    ...["sweep.json", RECORD_KEY],
  ].map((name) => name.toLowerCase());
  const clash = found.names.find((name) => own.includes(name.toLowerCase()));
  if (overwrite && clash === undefined) return;
  throw new InputError(
    `${location} is not empty and is not the store of a Larmor run ` +
      `(it holds "${clash ?? found.names.toSorted()[0]}"); give another --out, or ` +
      (clash === undefined
        ? "start the run with --overwrite to write beside what is there"
        : "remove it yourself, since --overwrite deletes only what a run wrote"),
  );
}

/** In a store, each array of the run must be Larmor's own, or have a free place. */
export async function checkPlaces(backend: Backend, found: Survey, c: ResolvedCase): Promise<void> {
  const own = found.metadata?.own ?? {};
  const arrays = listArrays(runArrays(c));
  if (backend instanceof Folder) {
    const paths = [...Object.keys(own), ...arrays.map(({ path }) => path)];
    for (const path of ["checkpoints", ...paths]) backend.checkInside(path);
  }
  // Some file systems do not tell capitals from small letters.
  const present = (await possibleArrays(backend)).map((path) => path.toLowerCase());
  for (const { path, shape } of arrays) {
    if (Object.hasOwn(own, path) || !present.includes(path.toLowerCase())) continue;
    const isTaken = await backend.get(path) !== undefined ||
      (await backend.children(`${path}/`))
        .some((name) => isArrayFile(name, shape.length) || name === ".zgroup");
    if (!isTaken) continue;
    throw new InputError(
      `${backend.location}/${path} is not known to be Larmor's, and the run needs that name ` +
        "for an array; rename it or remove it yourself, or give another --out",
    );
  }
}

/** New chunks among those of another encoding would leave an array that nothing can read. */
export async function checkEncodings(
  backend: Backend,
  c: ResolvedCase,
  commit: Commit,
): Promise<void> {
  await inParallel(listArrays(runArrays(c)), 16, async (wanted) => {
    const array = asCommitted(wanted, commit);
    const stored = array && decodeJson<ZarrArray>(await backend.get(`${array.path}/.zarray`));
    if (!array || !stored) return;
    const isAlike = codecOf(stored) === (array.codec ?? "raw") &&
      stored.dtype === (array.dtype ?? "<f8") && `${stored.chunks}` === `${array.chunks}` &&
      `${array.shape.slice(1)}` === `${wanted.shape.slice(1)}`;
    if (isAlike) return;
    throw new InputError(
      `cannot add to ${backend.location}/${array.path}, which has been recompressed or reshaped; ` +
        `go on in a new store, with --from ${backend.location} and another --out`,
    );
  });
}
