import { product, unravel } from "../domain/tiles.ts";
import { inParallel } from "./backend.ts";
import type { OwnArrays } from "./record.ts";
import type { Writer } from "./writer.ts";
import { chunkCounts, chunkKey, isArrayFile, type ZarrArray } from "./zarr.ts";

/** Deletes only the names that each array's files have, so a user's own files there are safe. */
export async function deleteArrays(writer: Writer, arrays: OwnArrays): Promise<void> {
  await inParallel(Object.entries(arrays), 4, async ([path, dimensions]) => {
    const names = await writer.backend.children(`${path}/`);
    const doomed = names.filter((name) => isArrayFile(name, dimensions));
    await writer.delete(doomed.map((name) => `${path}/${name}`));
  });
}

/**
 * Deletes the chunks past the end of each array's first dimension, which was last shown to have
 * `shownRows`, and may have more if its run `wasCut` off. It lists nothing, so its requests do not grow with what is kept.
 */
export async function trimArrays(
  writer: Writer,
  arrays: readonly ZarrArray[],
  shownRows: (array: ZarrArray) => number,
  wasCut: boolean,
): Promise<void> {
  const doomed: string[][] = [];
  await inParallel(arrays, 16, async (array) => {
    const [kept, ...across] = chunkCounts(array);
    const keysAt = (place: number): string[] =>
      Array.from(
        { length: product(across) },
        (_, index) => chunkKey(array.path, [place, ...unravel(index, across)]),
      );
    let end = Math.max(kept, Math.ceil(shownRows(array) / array.chunks[0]));
    if (wasCut) {
      while (await writer.backend.get(keysAt(end)[0])) end++;
      // The last that it stored may lack its first chunk.
      end++;
    }
    for (let place = kept; place < end; place++) doomed.push(keysAt(place));
  });
  await writer.delete(doomed.flat());
}
