// A chunk carries its own checksum, in a container that Zarr readers know and check. It is thus
// replaced in one step with its numbers, and costs no further file or request.

import { constants, crc32, gunzipSync, zstdCompressSync, zstdDecompressSync } from "node:zlib";
import { product } from "../domain/tiles.ts";
import { type Bytes, Damage } from "./backend.ts";
import { bytesOf, floatsOf, numberSize, type ZarrArray } from "./zarr.ts";

/** Tells a chunk from a sound one that belongs elsewhere, or from an earlier state of itself. */
export interface Label {
  key: string;
  /** How much of the chunk's first dimension is filled. */
  rows: number;
}

const LABEL_BYTES = 8;
/** RFC 1952: deflate; an extra field and a header CRC; no date; the subfield "LR" of 8 bytes. */
const GZIP_OPENING = Uint8Array.of(31, 139, 8, 6, 0, 0, 0, 0, 0, 255, 12, 0, 76, 82, 8, 0);
/** RFC 1951: the most that a block holds without compression. */
const STORED_BLOCK = 65535;
/** RFC 8878: the start of a frame of 8 bytes that decoders skip. */
const ZSTD_SKIPPABLE = Uint8Array.of(0x50, 0x2a, 0x4d, 0x18, 8, 0, 0, 0);

/** The file of a chunk, from its float64 numbers or the bytes of its text. */
export function encodeChunk(array: ZarrArray, values: Float64Array | Bytes, label: Label): Bytes {
  const plain = bytesOf(
    array.dtype === "<f4" ? new Float32Array(values) : values as ArrayBufferView<ArrayBuffer>,
  );
  if (!array.codec) return plain;
  const mark = bytesOf(Uint32Array.of(crc32(label.key), label.rows));
  return array.codec === "gzip" ? storedGzip(plain, mark) : zstd(plain, numberSize(array), mark);
}

/** The bytes of the chunk's entries. With `expected`, a chunk that has a label must have that. */
export function unpackChunk(array: ZarrArray, file: Bytes, expected?: Label): Bytes {
  const size = numberSize(array) * product(array.chunks);
  let plain = file;
  if (array.codec) {
    const limits = { chunkSize: size + 64, maxOutputLength: size + 64 };
    try {
      plain = (array.codec === "gzip" ? gunzipSync : zstdDecompressSync)(file, limits) as Bytes;
    } catch {
      throw new Damage("does not match its checksum");
    }
  }
  if (plain.length !== size) throw new Damage("is of the wrong size");
  const label = labelOf(array, file);
  if (label && expected) {
    const [key, rows] = new Uint32Array(new Uint8Array(label).buffer);
    if (key !== crc32(expected.key)) throw new Damage("is a copy of another chunk");
    if (rows < expected.rows) throw new Damage("is older than the store's metadata");
  }
  return array.codec === "zstd"
    ? transposed(plain, numberSize(array), size / numberSize(array))
    : plain;
}

export function decodeChunk(
  array: ZarrArray,
  file: Bytes,
  expected?: Label,
): Float64Array<ArrayBuffer> {
  const plain = unpackChunk(array, file, expected);
  if (array.dtype !== "<f4") return floatsOf(plain);
  return new Float64Array(new Float32Array(new Uint8Array(plain).buffer));
}

/** Another program may have written zstd without one. */
export function hasChecksum({ codec }: ZarrArray, file: Bytes): boolean {
  return codec === "gzip" || (codec === "zstd" && (file[4] & 4) !== 0);
}

/** Undefined for a chunk that another program wrote. */
function labelOf({ codec }: ZarrArray, file: Bytes): Bytes | undefined {
  if (!codec) return undefined;
  const opening = codec === "gzip" ? GZIP_OPENING : ZSTD_SKIPPABLE;
  const start = codec === "gzip" ? 0 : file.length - opening.length - LABEL_BYTES;
  if (!opening.every((byte, i) => byte === file[start + i])) return undefined;
  return file.subarray(start + opening.length, start + opening.length + LABEL_BYTES);
}

/** Gzip without compression is one copy, which zlib's own encoder makes many times slower. */
function storedGzip(plain: Bytes, label: Bytes): Bytes {
  const header = GZIP_OPENING.length + LABEL_BYTES;
  const blocks = Math.ceil(plain.length / STORED_BLOCK);
  const file = new Uint8Array(header + 2 + 5 * blocks + plain.length + 8);
  const view = new DataView(file.buffer);
  file.set(GZIP_OPENING);
  file.set(label, GZIP_OPENING.length);
  view.setUint16(header, crc32(file.subarray(0, header)) & 0xffff, true);
  let at = header + 2;
  for (let block = 0; block < blocks; block++) {
    const part = plain.subarray(block * STORED_BLOCK, (block + 1) * STORED_BLOCK);
    file[at] = Number(block === blocks - 1);
    view.setUint16(at + 1, part.length, true);
    view.setUint16(at + 3, part.length ^ 0xffff, true);
    file.set(part, at + 5);
    at += 5 + part.length;
  }
  view.setUint32(at, crc32(plain), true);
  view.setUint32(at + 4, plain.length, true);
  return file;
}

/** The like bytes of neighbouring numbers are put together first, since only those repeat. */
function zstd(plain: Bytes, size: number, label: Bytes): Bytes {
  const options = {
    // Python's decoder needs the size in the header.
    pledgedSrcSize: plain.length,
    params: { [constants.ZSTD_c_compressionLevel]: 1, [constants.ZSTD_c_checksumFlag]: 1 },
  };
  const frame = zstdCompressSync(transposed(plain, plain.length / size, size), options);
  const file = new Uint8Array(frame.length + ZSTD_SKIPPABLE.length + LABEL_BYTES);
  file.set(frame);
  file.set(ZSTD_SKIPPABLE, frame.length);
  file.set(label, file.length - LABEL_BYTES);
  return file;
}

function transposed(bytes: Bytes, rows: number, columns: number): Bytes {
  const result = new Uint8Array(bytes.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      result[column * rows + row] = bytes[row * columns + column];
    }
  }
  return result;
}
