// The part of an expansion that moves one way. Along an axis, the coefficients that differ only in
// their order on that axis form a chain. "Times v" maps a chain to itself, and its eigenvectors are
// the waves that streaming carries, each at the speed of its eigenvalue.
import { type HermiteBasis, normalisations } from "./basis.ts";
import type { Indices } from "./indices.ts";

/** The roots of He_degree, rising: the eigenvalues of a chain of that length, in thermal speeds. */
export function hermiteRoots(degree: number): number[] {
  /** Sturm's count: each negative ratio He_n / He_(n-1) stands for a root above x. */
  const rootsBelow = (x: number): number => {
    let count = 0;
    for (let n = 0, ratio = Infinity; n < degree; n++) if ((ratio = x - n / ratio) >= 0) count++;
    return count;
  };
  const upper = Array.from({ length: degree >> 1 }, (_, i) => {
    let [low, high] = [0, 2 * Math.sqrt(degree)];
    for (let middle = high / 2; low < middle && middle < high; middle = (low + high) / 2) {
      if (rootsBelow(middle) > (degree + 1 >> 1) + i) high = middle;
      else low = middle;
    }
    return high;
  });
  return [...upper.map((root) => -root).reverse(), ...degree % 2 === 1 ? [0] : [], ...upper];
}

function unitEigenvector(length: number, root: number): Float64Array {
  let vector = new Float64Array(length);
  vector[0] = 1;
  for (let n = 1; n < length; n++) {
    vector[n] = (root * vector[n - 1] - (n > 1 ? Math.sqrt(n - 1) * vector[n - 2] : 0)) /
      Math.sqrt(n);
    if (Math.abs(vector[n]) > 1e100) vector = vector.map((value) => value * 1e-100);
  }
  const norm = Math.hypot(...vector);
  return vector.map((value) => value / norm);
}

/** Projects onto the waves whose velocity along `axis` has the sign of `direction`. */
export class HalfRange {
  readonly #chains: { entries: Int32Array; matrix: Float64Array }[] = [];
  readonly #chain: Float64Array;
  /** About a centre of zero, an order meets only itself and those of the other parity. */
  readonly #isCentred: boolean;

  constructor(indices: Indices, basis: HermiteBasis, axis: number, direction: number) {
    const scales = normalisations(indices.order, basis)[axis];
    const [centre, spread] = [basis.centre[axis], Math.sqrt(basis.variance[axis])];
    const matrices = new Map<number, Float64Array>();
    const matrixOf = (length: number): Float64Array => {
      const matrix = new Float64Array(length * length);
      for (const root of hermiteRoots(length)) {
        // A wave that stands still belongs half to each side.
        const share = (1 + Math.sign(direction * (centre + spread * root))) / 2;
        if (share === 0) continue;
        const wave = unitEigenvector(length, root);
        for (let n = 0, at = 0; n < length; n++) {
          for (let m = 0; m < length; m++) matrix[at++] += share * wave[n] * wave[m];
        }
      }
      return matrix.map((value, at) => value * scales[at % length] / scales[at / length | 0]);
    };
    for (let first = 0; first < indices.count; first++) {
      if (indices.exponent[axis][first] > 0) continue;
      const entries: number[] = [];
      for (let i = first; i >= 0; i = indices.above[axis][i]) entries.push(i);
      if (!matrices.has(entries.length)) matrices.set(entries.length, matrixOf(entries.length));
      this.#chains.push({
        entries: Int32Array.from(entries),
        matrix: matrices.get(entries.length)!,
      });
    }
    this.#chain = new Float64Array(indices.order + 1);
    this.#isCentred = centre === 0;
  }

  /** In place. */
  project(f: Float64Array): void {
    const chain = this.#chain;
    const step = this.#isCentred ? 2 : 1;
    for (const { entries, matrix } of this.#chains) {
      const { length } = entries;
      for (let n = 0; n < length; n++) chain[n] = f[entries[n]];
      for (let n = 0, row = 0; n < length; n++, row += length) {
        let sum = step === 2 ? chain[n] / 2 : 0;
        for (let m = (n + 1) % step; m < length; m += step) sum += matrix[row + m] * chain[m];
        f[entries[n]] = sum;
      }
    }
  }
}
