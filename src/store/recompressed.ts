// Reads arrays that another program has encoded in its own way: Blosc, deltas, packed integers.

import { RunError } from "../errors.ts";
import { Damage, encodeJson, type Source } from "./backend.ts";

/** Deno fetches a library that is named by a variable only when it is needed. */
const ZARRITA = "zarrita";

export async function decodeRecompressed(
  source: Source,
  path: string,
  metadata: { array: Record<string, unknown>; attributes: Record<string, unknown> },
  position: number[],
): Promise<Float64Array<ArrayBuffer>> {
  const zarrita: typeof import("zarrita") = await import(ZARRITA);
  const store = {
    get: (key: string) =>
      key === "/.zarray" ? Promise.resolve(encodeJson(metadata.array)) : source.get(path + key),
  };
  let values: Float64Array<ArrayBuffer>;
  try {
    const array = await zarrita.open.v2(store, { kind: "array", attrs: false });
    const chunk = await array.getChunk(position);
    values = inCOrder(chunk.data as ArrayLike<number | bigint>, chunk.shape, chunk.stride);
  } catch (error) {
    if (error instanceof RunError) throw error;
    if (!zarrita.isZarritaError(error, "UnknownCodecError")) throw new Damage("cannot be decoded");
    throw new RunError(
      `cannot read ${source.location}/${path}: ${error.message}; compress it with Blosc, ` +
        "Zstd, LZ4, GZip or Zlib instead",
    );
  }
  // The CF conventions, by which xarray packs numbers into integers.
  const { scale_factor: scale, add_offset: offset } = metadata.attributes as Record<string, number>;
  if (scale === undefined && offset === undefined) return values;
  return values.map((value) =>
    value === metadata.array.fill_value ? NaN : value * (scale ?? 1) + (offset ?? 0)
  );
}

function inCOrder(
  data: ArrayLike<number | bigint>,
  shape: number[],
  stride: number[],
): Float64Array<ArrayBuffer> {
  const values = new Float64Array(shape.reduce((count, length) => count * length, 1));
  if (data.length !== values.length) throw new RangeError("the chunk has another size");
  let next = 0;
  const copy = (axis: number, start: number): void => {
    for (let i = 0, at = start; i < shape[axis]; i++, at += stride[axis]) {
      if (axis + 1 < shape.length) copy(axis + 1, at);
      else values[next++] = Number(data[at]);
    }
  };
  copy(0, 0);
  return values;
}
