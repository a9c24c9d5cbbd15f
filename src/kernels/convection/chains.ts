// Multiplying by a velocity couples each coefficient to its two neighbours along one axis. A chain
// table lists the coefficients so that these neighbours follow each other.
import { lowerFactor, upperFactor } from "../../hermite/basis.ts";
import type { Context } from "../operator.ts";
import { entryOffset, type KernelSpec, lanesOf, recordSlots } from "../record.ts";

/** An entry of a chain table: its slot's offset (u32), and the factors of its neighbours. */
export const ENTRY = { lower: 8, upper: 16, bytes: 24 };

/** The kernels take this many entries at a time. */
export const BLOCK = 8;

/** A line is streamed in parts of about this many coefficients, so that they stay in cache. */
function partEntries(spec: KernelSpec): number {
  return lanesOf(spec) === 2 ? 480 : 240;
}

/** The highest power of the velocity. */
export function degreeOf(spec: KernelSpec): number {
  return spec.convection === "hll" ? 1 : 2 * spec.reach;
}

export function chainTableBytes(spec: KernelSpec): number {
  const count = recordSlots(spec);
  const parts = Math.ceil(count / partEntries(spec));
  return (count + (degreeOf(spec) + BLOCK) * (parts + 1)) * ENTRY.bytes;
}

/**
 * Writes the chain table of `axis`, and returns the offsets that bound its parts. An entry holds
 * the factors of the one before it, whose upper neighbour it brings. Idle entries surround each part.
 */
export function writeChains(
  table: DataView,
  { spec, indices, basis }: Context,
  axis: number,
): number[] {
  const bounds: number[] = [];
  let [end, lower, upper] = [0, 0, 0];
  const put = (entry: number): void => {
    table.setUint32(end, entryOffset(spec, entry), true);
    table.setFloat64(end + ENTRY.lower, lower, true);
    table.setFloat64(end + ENTRY.upper, upper, true);
    end += ENTRY.bytes;
    lower = upper = 0;
  };
  const endPart = (): void => {
    for (let n = 0; n < degreeOf(spec) || end % (BLOCK * ENTRY.bytes) > 0; n++) put(indices.count);
    bounds.push(end);
  };
  endPart();
  const inParts = spec.convection === "polynomial" && !spec.local;
  const variance = spec.local ? 1 : basis.variance[axis];
  const above = indices.above[axis];
  for (let first = 0; first < indices.count; first++) {
    if (indices.exponent[axis][first] > 0) continue;
    if (inParts && end - bounds.at(-1)! >= partEntries(spec) * ENTRY.bytes) endPart();
    for (let i = first, n = 0; i >= 0; i = above[i], n++) {
      put(i);
      if (n > 0) lower = lowerFactor(n, variance, basis.symmetric);
      if (above[i] >= 0) upper = upperFactor(n, variance, basis.symmetric);
    }
  }
  endPart();
  return bounds;
}
