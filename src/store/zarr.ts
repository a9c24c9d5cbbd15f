import { product } from "../domain/tiles.ts";
import { type Bytes, encodeJson } from "./backend.ts";
import type { ArrayInfo } from "./types.ts";

/** Numbers in a chunk of 8 MiB. */
const LARGEST_CHUNK = 2 ** 20;

export interface ZarrArray extends ArrayInfo {
  path: string;
  chunks: number[];
  /** Left out for float64. */
  dtype?: string;
  /** "gzip" only adds a checksum, and "zstd" also compresses. Left out for raw numbers. */
  codec?: "gzip" | "zstd";
  /** The rows before this are NaN, because a later version added the array on a resume. */
  first_row?: number;
}

/** The JSON files of Zarr metadata, by key. */
export type Documents = Record<string, object>;

export const GROUP = { zarr_format: 2 };

/** The bytes of one entry. */
export function numberSize({ dtype = "<f8" }: Pick<ZarrArray, "dtype">): number {
  return Number(dtype.slice(2)) * (dtype[1] === "U" ? 4 : 1);
}

export function arrayDocuments(array: ZarrArray): Documents {
  const { dtype = "<f8", codec, first_row } = array;
  return {
    [`${array.path}/.zarray`]: {
      zarr_format: 2,
      shape: array.shape,
      chunks: array.chunks,
      dtype,
      order: "C",
      compressor: codec ? { id: codec, level: codec === "gzip" ? 0 : 1 } : null,
      filters: codec === "zstd" ? [{ id: "shuffle", elementsize: numberSize(array) }] : null,
      // xarray reads a fill value as missing, so it must not be 0.
      fill_value: dtype[1] === "f" ? "NaN" : null,
    },
    [`${array.path}/.zattrs`]: {
      _ARRAY_DIMENSIONS: array.dimensions,
      long_name: array.description,
      ...first_row ? { first_row } : {},
    },
  };
}

/** The encoding that a .zarray file describes; undefined if it is none that Larmor writes. */
export function codecOf(document: object): "raw" | ZarrArray["codec"] {
  const { dtype, order, compressor, filters, fill_value, dimension_separator = "." } = document as {
    dtype: string;
    compressor?: { id: string } | null;
    filters?: { id: string; elementsize?: number }[] | null;
    [key: string]: unknown;
  };
  const isPlain = /^<(f4|f8|U\d+)$/.test(dtype) && order === "C" && dimension_separator === "." &&
    (fill_value === "NaN" || fill_value === null);
  if (!isPlain) return undefined;
  if (!filters?.length) return !compressor ? "raw" : compressor.id === "gzip" ? "gzip" : undefined;
  const [{ id, elementsize }] = filters;
  const isShuffled = filters.length === 1 && id === "shuffle" &&
    elementsize === numberSize({ dtype });
  return isShuffled && compressor?.id === "zstd" ? "zstd" : undefined;
}

export function encodeConsolidated(documents: Documents): Bytes {
  return encodeJson({ zarr_consolidated_format: 1, metadata: documents });
}

/** Whether an array may have this path. None that may can lead out of the store. */
export function isArrayPath(path: string): boolean {
  return /^((history|basis_changes)\/)?\w+$/.test(path);
}

/** The number of chunks along each dimension. */
export function chunkCounts({ shape, chunks }: ZarrArray): number[] {
  return shape.map((length, axis) => Math.ceil(length / chunks[axis]));
}

/** The key of the chunk at `position`, in the array's own order of dimensions. */
export function chunkKey(path: string, position: readonly number[]): string {
  return `${path}/${position.join(".")}`;
}

/** Whether a file's name is that of a chunk or of the metadata of an array of these dimensions. */
export function isArrayFile(name: string, dimensions: number): boolean {
  return name === ".zarray" || name === ".zattrs" ||
    (/^\d+(\.\d+)*$/.test(name) && name.split(".").length === dimensions);
}

/** How many of the `width` numbers of each cell go in a chunk, so that chunks stay small. */
export function chunkWidth(tile: readonly number[], width: number): number {
  const most = Math.max(1, Math.floor(LARGEST_CHUNK / product(tile)));
  return Math.ceil(width / Math.ceil(width / most));
}

/** The runs of numbers of a cell that go in each chunk. */
export function chunkParts(width: number, chunk: number): { from: number; count: number }[] {
  return Array.from({ length: Math.ceil(width / chunk) }, (_, part) => ({
    from: part * chunk,
    count: Math.min(chunk, width - part * chunk),
  }));
}

/** Widens each cell from `count` numbers to `chunk`, or narrows it. */
export function withWidth(
  values: Float64Array<ArrayBuffer>,
  count: number,
  chunk: number,
): Float64Array<ArrayBuffer> {
  if (count === chunk) return values;
  const cells = values.length / count;
  const result = new Float64Array(cells * chunk).fill(NaN);
  const shared = Math.min(count, chunk);
  for (let cell = 0; cell < cells; cell++) {
    result.set(values.subarray(cell * count, cell * count + shared), cell * chunk);
  }
  return result;
}

export function bytesOf(values: ArrayBufferView<ArrayBuffer>): Bytes {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

export function floatsOf(bytes: Bytes): Float64Array<ArrayBuffer> {
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  return new Float64Array(aligned.buffer, aligned.byteOffset, aligned.length / 8);
}

/** Text as NumPy's fixed-width strings, of `width` code points each. */
export function encodeStrings(texts: readonly string[]): { dtype: string; bytes: Bytes } {
  const points = texts.map((text) => Array.from(text, (letter) => letter.codePointAt(0)!));
  const width = Math.max(1, ...points.map(({ length }) => length));
  const codes = new Uint32Array(texts.length * width);
  points.forEach((text, index) => codes.set(text, index * width));
  return { dtype: `<U${width}`, bytes: bytesOf(codes) };
}
