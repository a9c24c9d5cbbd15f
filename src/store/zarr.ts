import { product } from "../domain/tiles.ts";
import type { Bytes } from "./backend.ts";
import type { ArrayInfo } from "./types.ts";

/** Numbers in a chunk of 8 MiB. */
export const LARGEST_CHUNK = 2 ** 20;

export interface ZarrArray extends ArrayInfo {
  path: string;
  chunks: number[];
  /** Left out for float64. */
  dtype?: string;
}

/** The JSON files of Zarr metadata, by key. */
export type Documents = Record<string, object>;

export const GROUP = { zarr_format: 2 };

export function arrayDocuments(array: ZarrArray): Documents {
  return {
    [`${array.path}/.zarray`]: {
      zarr_format: 2,
      shape: array.shape,
      chunks: array.chunks,
      dtype: array.dtype ?? "<f8",
      order: "C",
      compressor: null,
      filters: null,
      // xarray reads a fill value as missing, so it must not be 0.
      fill_value: array.dtype ? null : "NaN",
    },
    [`${array.path}/.zattrs`]: {
      _ARRAY_DIMENSIONS: array.dimensions,
      long_name: array.description,
    },
  };
}

/** The key of the chunk at `position`, in the array's own order of dimensions. */
export function chunkKey(path: string, position: readonly number[]): string {
  return `${path}/${position.join(".")}`;
}

/** Whether a file's name is that of a chunk or of Zarr metadata. */
export function isZarrFile(name: string): boolean {
  return /^(\d+(\.\d+)*|\.z(array|attrs|group|metadata))$/.test(name);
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
