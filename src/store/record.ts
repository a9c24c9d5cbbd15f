// Other programs rewrite Zarr's metadata: xarray, on adding an array, replaces the root attributes.
// So a run keeps its attributes, and the names of its arrays, in a file that they leave alone.

import type { Source } from "./backend.ts";
import { checkFormat } from "./format.ts";
import { seal, unseal } from "./sealed.ts";
import type { Attributes } from "./types.ts";
import type { Writer } from "./writer.ts";
import { isArrayPath, type ZarrArray } from "./zarr.ts";

export const RECORD_KEY = "larmor-record";

/** The number of dimensions of each array that Larmor wrote, and so may delete, by its path. */
export type OwnArrays = Record<string, number>;

export interface StoreRecord {
  attributes: Attributes;
  arrays: OwnArrays;
}

export function ownArrays(arrays: readonly ZarrArray[]): OwnArrays {
  return Object.fromEntries(
    arrays.filter(({ path }) => isArrayPath(path)).map(({ path, shape }) => [path, shape.length]),
  );
}

/** Undefined if it is missing, as in format 1, or damaged. */
export async function readRecord(source: Source): Promise<StoreRecord | undefined> {
  const record = await unseal<StoreRecord>(await source.get(RECORD_KEY));
  if (!record) return undefined;
  checkFormat(source.location, record.attributes);
  const arrays = Object.entries(record.arrays).filter(([path]) => isArrayPath(path));
  return { attributes: record.attributes, arrays: Object.fromEntries(arrays) };
}

export async function putRecord(writer: Writer, record: StoreRecord): Promise<void> {
  await writer.put(RECORD_KEY, await seal(record), { again: true });
}
