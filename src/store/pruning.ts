import { inParallel } from "./backend.ts";
import type { Writer } from "./writer.ts";
import { type Documents, isZarrFile, type ZarrArray } from "./zarr.ts";

/** Deletes only names that Zarr gives, so a user's own files in a store are safe. */
async function deleteIn(
  writer: Writer,
  folder: string,
  isDoomed: (name: string) => boolean,
): Promise<void> {
  const names = await writer.backend.children(`${folder}/`);
  const doomed = names.filter((name) => isZarrFile(name) && isDoomed(name));
  await writer.delete(doomed.map((name) => `${folder}/${name}`));
}

/** The paths of the arrays that metadata lists. None can lead out of the store. */
export function arrayPaths(documents: Documents): string[] {
  return Object.keys(documents).flatMap((key) =>
    /^((?:history\/)?\w+)\/\.zarray$/.exec(key)?.[1] ?? []
  );
}

export async function deleteArrays(writer: Writer, paths: readonly string[]): Promise<void> {
  await inParallel(new Set(paths), 4, (path) => deleteIn(writer, path, () => true));
}

/** Deletes the chunks past the end of each array's first dimension. */
export async function trimArrays(writer: Writer, arrays: readonly ZarrArray[]): Promise<void> {
  await inParallel(
    arrays,
    4,
    ({ path, shape, chunks }) =>
      deleteIn(writer, path, (name) => parseInt(name) * chunks[0] >= shape[0]),
  );
}
