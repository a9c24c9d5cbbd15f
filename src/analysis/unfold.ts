// A field between walls, continued by its mirror images until it repeats. Fourier's methods then
// apply, and see no jump from one wall to the other.

import { atEnd, type Side, strideOf } from "./box.ts";

/** For each axis, the sign that the field takes in the mirror at its lower and its upper end. */
export type Parities = [number, number][];

/** A field counts as zero at a wall below this share of its rms value. */
const VANISHING = 0.1;

/** Odd at the walls where all these frames of a field vanish, and even at the others. */
export function findParities(frames: Float64Array[], sides: Side[]): Parities {
  const meanSquare = (lists: ArrayLike<number>[]): number => {
    let sum = 0;
    for (const list of lists) for (let i = 0; i < list.length; i++) sum += list[i] ** 2;
    return sum / lists[0].length;
  };
  return sides.map(({ periodic }, axis) => {
    if (periodic) return [1, 1];
    const limit = VANISHING ** 2 * meanSquare(frames);
    const parity = (end: number): number =>
      meanSquare(frames.map((field) => atEnd(field, sides, axis, end))) < limit ? -1 : 1;
    return [parity(0), parity(1)];
  });
}

/** The periodic box: twice as long between like mirrors, and four times between unlike ones. */
export function unfoldedSides(sides: Side[], parities: Parities): Side[] {
  return sides.map((side, axis) => {
    const copies = side.periodic ? 1 : parities[axis][0] === parities[axis][1] ? 2 : 4;
    return { ...side, cells: copies * side.cells, length: copies * side.length, periodic: true };
  });
}

/** The field in the periodic box, or in a multiple of it. */
export function unfold(
  field: Float64Array,
  sides: Side[],
  parities: Parities,
  whole = unfoldedSides(sides, parities),
): Float64Array {
  if (sides.every(({ periodic }) => periodic)) return field;
  return new Float64Array(strideOf(whole, whole.length)).map((_, at) => {
    let [source, sign] = [0, 1];
    for (let axis = 0, stride = 1; axis < sides.length; stride *= sides[axis++].cells) {
      const { cells } = sides[axis];
      const along = at % whole[axis].cells;
      const copy = Math.floor(along / cells);
      source += stride * (copy % 2 === 0 ? along % cells : cells - 1 - along % cells);
      if (copy % 2 === 1) sign *= parities[axis][1];
      if (copy >= 2) sign *= parities[axis][0] * parities[axis][1];
      at = Math.floor(at / whole[axis].cells);
    }
    return sign * field[source];
  });
}
