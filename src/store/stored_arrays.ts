// The arrays that a store's metadata describes, whoever wrote them, and the reading of one chunk.

import { product } from "../domain/tiles.ts";
import { type Backend, type Bytes, canList, Damage, type Source } from "./backend.ts";
import { decodeChunk, type Label } from "./chunk_codec.ts";
import { possibleArrays, readDocuments } from "./documents.ts";
import type { Metadata } from "./metadata.ts";
import { decodeRecompressed } from "./recompressed.ts";
import { chunkKey, codecOf, type Documents, isArrayPath, type ZarrArray } from "./zarr.ts";

export interface StoredArray extends ZarrArray {
  /** Whether the store's record names it. */
  isOwn: boolean;
  /** Its metadata files, if it is encoded in a way that Larmor does not write. */
  foreign?: { array: Record<string, unknown>; attributes: Record<string, unknown> };
}

interface ArrayAttributes {
  _ARRAY_DIMENSIONS?: string[];
  long_name?: string;
  first_row?: number;
}

/** Every array with named dimensions, by path. Empty if the metadata is lost beyond finding. */
export async function storedArrays(
  source: Source | Backend,
  metadata: Metadata,
): Promise<Map<string, StoredArray>> {
  let { documents } = metadata;
  if (!("time/.zarray" in documents)) {
    // zarr-python makes its copies without consolidated metadata.
    const paths = canList(source) ? await possibleArrays(source) : Object.keys(metadata.own);
    documents = await readDocuments(source, paths);
  }
  const paths = Object.keys(documents).flatMap((key) => /^(.*)\/\.zarray$/.exec(key)?.[1] ?? []);
  return new Map(
    paths.filter(isArrayPath).flatMap((path) => {
      const array = describe(path, documents, Object.hasOwn(metadata.own, path));
      return array ? [[path, array.isOwn ? cutToRecord(array, metadata) : array]] : [];
    }),
  );
}

function describe(path: string, documents: Documents, isOwn: boolean): StoredArray | undefined {
  const document = (documents[`${path}/.zarray`] ?? {}) as Record<string, unknown>;
  const attributes = (documents[`${path}/.zattrs`] ?? {}) as Record<string, unknown>;
  const { shape, chunks, dtype } = document as Partial<ZarrArray>;
  const { _ARRAY_DIMENSIONS: dimensions, long_name: description = "", first_row }: ArrayAttributes =
    attributes;
  if (!dimensions?.length || !shape || !chunks || typeof dtype !== "string") return undefined;
  const array = { path, description, dimensions, shape, chunks, dtype, first_row, isOwn };
  const codec = "scale_factor" in attributes || "add_offset" in attributes
    ? undefined
    : codecOf(document);
  if (!codec) return { ...array, foreign: { array: document, attributes } };
  return codec === "raw" ? array : { ...array, codec };
}

/** A live run's Zarr metadata may be one update ahead of its record. */
function cutToRecord(array: StoredArray, { attributes: { progress } }: Metadata): StoredArray {
  const rows = { time: progress.frames, step: progress.step + 1 }[array.dimensions[0]] ?? Infinity;
  return { ...array, shape: array.shape.with(0, Math.min(array.shape[0], rows)) };
}

export function isNumeric({ dtype }: ZarrArray): boolean {
  return /^[<>|][fiu]\d$/.test(dtype ?? "<f8");
}

/** Whether the chunk lies before the resume that added its array, and so was never written. */
export function isBeforeFirstRow(
  { chunks, first_row = 0 }: ZarrArray,
  position: number[],
): boolean {
  return (position[0] + 1) * chunks[0] <= first_row;
}

/** The file of one of Larmor's encodings, and the label that it should have. */
export async function fetchChunk(
  source: Source,
  { path, shape, chunks, isOwn }: StoredArray,
  position: number[],
): Promise<{ file: Bytes; label?: Label }> {
  const key = chunkKey(path, position);
  const file = await source.get(key);
  if (!file) throw new Damage("is missing");
  const rows = Math.min(chunks[0], shape[0] - position[0] * chunks[0]);
  return { file, label: isOwn ? { key, rows } : undefined };
}

/** The numbers of a whole chunk. Rejects with Damage, whose message lacks only the chunk's key. */
export async function readChunk(
  source: Source,
  array: StoredArray,
  position: number[],
): Promise<Float64Array<ArrayBuffer>> {
  if (isBeforeFirstRow(array, position)) return new Float64Array(product(array.chunks)).fill(NaN);
  if (array.foreign) return await decodeRecompressed(source, array.path, array.foreign, position);
  const { file, label } = await fetchChunk(source, array, position);
  return decodeChunk(array, file, label);
}

/** The array by its own files, if it was encoded anew since the metadata was consolidated. */
export async function reencoded(
  source: Source,
  array: StoredArray,
): Promise<StoredArray | undefined> {
  const now = describe(array.path, await readDocuments(source, [array.path]), array.isOwn);
  const encoding = ({ chunks, dtype, codec, foreign }: StoredArray): string =>
    JSON.stringify([chunks, dtype, codec, foreign?.array.compressor, foreign?.array.filters]);
  return now && encoding(now) !== encoding(array) ? { ...now, shape: array.shape } : undefined;
}
