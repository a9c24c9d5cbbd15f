// The twins are in hermite/force.ts. The series works on a copy of the expansion in a cube, where
// each neighbour of a coefficient lies at a fixed distance and those that do not exist are zero.
import { BASIS_BYTES, type KernelSpec, SMALLEST, VARIANCE_SLOT } from "./record.ts";
import { Builder, type Local } from "./wasm/builder.ts";
import type { Code, FunctionCode } from "./wasm/encoding.ts";
import * as v from "./wasm/vector.ts";
import { VECTOR_BYTES } from "./wasm/vector.ts";
import { cubeSide, type Target } from "./workspace.ts";

/** Where an impulse goes among the parameters; `scale` multiplies all of it. */
export const FORCE_PARAMETER = { push: 0, turn: 3, scale: 12 };

/** The distance in a cube from a - (1, 1, 1) to a + shift. */
function cubeOffset(spec: KernelSpec, shift: number[] = [0, 0, 0]): number {
  let offset = 0;
  for (let axis = spec.dimensions - 1; axis >= 0; axis--) {
    offset = offset * cubeSide(spec) + 1 + shift[axis];
  }
  return offset * VECTOR_BYTES;
}

interface Row {
  /** The row's offset in a cube. */
  inCube: readonly Code[];
  /** a_y and a_z, as far as they exist, and their sum; each times the bytes of a vector. */
  exponents: Local[];
  order: Local;
}

/** Calls `row` for each row along a_x. It returns the work on one entry, which `record` points at. */
function eachRow(b: Builder, spec: KernelSpec, record: Local, row: (row: Row) => () => void): void {
  const full = (spec.order + 1) * VECTOR_BYTES;
  const visit = (axis: number, exponents: Local[], order: Local): void => {
    const room = b.plus(full, b.times(order, -1));
    if (axis === 0) {
      const inCube = exponents.reduceRight<readonly Code[]>(
        (offset, exponent) => b.times(b.plus(offset, exponent), cubeSide(spec)),
        b.integer(0),
      );
      const end = b.integer(b.plus(record, room));
      return b.until(record, VECTOR_BYTES, end, row({ inCube, exponents, order }));
    }
    const exponent = b.integer(0);
    b.until(exponent, VECTOR_BYTES, room, () => {
      visit(axis - 1, [exponent, ...exponents], b.integer(b.plus(order, exponent)));
    });
  };
  visit(spec.dimensions - 1, [], b.integer(0));
}

/** `enterCube(record, cube)` copies the record to the cube, and `storeCube` copies it back. */
export function cubeCopyKernels({ spec, wide }: Target): FunctionCode[] {
  return ["enterCube", "storeCube"].map((name) =>
    Builder.kernel(name, wide, (b, record, cube) => {
      eachRow(b, spec, record, ({ inCube }) => {
        const entry = b.integer(b.plus(cube, inCube));
        return () => {
          b.emit(
            name === "enterCube"
              ? v.store(entry, cubeOffset(spec), v.load(record, BASIS_BYTES))
              : v.store(record, BASIS_BYTES, v.load(entry, cubeOffset(spec))),
          );
          b.advance(entry, VECTOR_BYTES);
        };
      });
    })
  );
}

/** `forceTerm(record, source, target)`: cube `target` is the record plus the force on `source`. */
export function forceTermKernel({ spec, at, wide }: Target): FunctionCode {
  const axes = [0, 1, 2].slice(0, spec.dimensions);
  const pairs = spec.magnetic
    ? axes.flatMap((d) => axes.filter((l) => l !== d).map((l) => [d, l]))
    : [];
  const shift = (down: number[], up?: number): number =>
    cubeOffset(spec, axes.map((axis) => +(axis === up) - +down.includes(axis)));
  return Builder.kernel("forceTerm", wide, (b, record, source, target) => {
    const raw = (index: number): Code => v.load(b.at(0), at.parameters + index * VECTOR_BYTES);
    const scaled = (value: Code): Local => b.vector(v.multiply(value, raw(FORCE_PARAMETER.scale)));
    const turn = (d: number, l: number): Code => raw(FORCE_PARAMETER.turn + 3 * d + l);
    // A local basis moves with the plasma, so the push leaves its coefficients alone.
    const fixed = spec.local ? [] : axes.map((d) => ({
      factor: scaled(raw(FORCE_PARAMETER.push + d)),
      offset: shift([d]),
    }));
    for (const [d, l] of spec.anisotropic ? pairs.filter(([d, l]) => d < l) : []) {
      const half = (d: number, l: number): Code =>
        v.multiply(turn(d, l), v.constant(spec.variance[l]));
      fixed.push({ factor: scaled(v.add(half(d, l), half(l, d))), offset: shift([d, l]) });
    }
    const turns = pairs.map(([d, l]) => ({ l, factor: scaled(turn(d, l)), offset: shift([d], l) }));
    eachRow(b, spec, record, ({ inCube, exponents }) => {
      const from = b.integer(b.plus(source, inCube));
      const to = b.integer(b.plus(target, inCube));
      const ofRow = turns.filter(({ l }) => l > 0).map(({ l, factor, offset }) => ({
        factor: b.vector(v.multiply(factor, v.load(exponents[l - 1], at.counts))),
        offset,
      }));
      const ofEntry = turns.filter(({ l }) => l === 0);
      const count = b.vector(v.load(b.at(at.counts)));
      // What lies one further along a_x for this entry is at hand for the next.
      const held = new Map(
        (spec.local ? [] : ofEntry).map((
          { offset },
        ) => [offset - VECTOR_BYTES, b.vector(v.load(from, offset - VECTOR_BYTES))]),
      );
      return () => {
        const ahead = ofEntry.map(({ offset }) => b.vector(v.load(from, offset)));
        const products = (terms: typeof fixed): [Code, Code][] =>
          terms.map(({ factor, offset }) => [factor, held.get(offset) ?? v.load(from, offset)]);
        // Two short sums finish sooner than a long one.
        const others = products([...fixed, ...ofRow]);
        const first = others.length > 3 ? others.splice(0, (others.length >> 1) + 1) : [];
        if (ahead.length > 0) {
          others.push([v.sumProducts(ofEntry.map(({ factor }, i) => [factor, ahead[i]])), count]);
        }
        const sum = v.sumProducts(others, v.load(record, BASIS_BYTES));
        b.emit(
          v.store(to, cubeOffset(spec), first.length > 0 ? v.add(v.sumProducts(first), sum) : sum),
        );
        [...held.values()].forEach((value, i) => b.set(value, ahead[i]));
        b.set(count, v.add(count, v.load(b.at(at.counts))));
        b.advance(from, VECTOR_BYTES);
        b.advance(to, VECTOR_BYTES);
      };
    });
  });
}

/** `leaveCube(record, cube)`: stores the filtered cube in the record, and its norms. */
export function leaveCubeKernel({ spec, at, wide }: Target): FunctionCode {
  const weightsOf = (axis: number): number =>
    at.normalisation + (spec.local ? 0 : axis * (spec.order + 1) * VECTOR_BYTES);
  return Builder.kernel("leaveCube", wide, (b, record, cube) => {
    if (spec.local) {
      const variance = v.load(record, VARIANCE_SLOT * VECTOR_BYTES);
      const ratio = b.vector(v.divide(v.constant(1), v.squareRoot(variance)));
      const weight = b.vector(v.constant(1));
      const order = b.integer(0);
      b.until(order, VECTOR_BYTES, (spec.order + 1) * VECTOR_BYTES, () => {
        b.emit(v.store(order, at.normalisation, weight));
        b.set(weight, v.multiply(weight, v.multiply(ratio, v.load(order, at.roots))));
      });
    }
    const floor = b.vector(v.constant(SMALLEST));
    const [tail, all] = [0, 1].map(() => b.vector(v.constant(0)));
    eachRow(b, spec, record, ({ inCube, exponents, order }) => {
      const from = b.integer(b.plus(cube, inCube));
      const along = b.integer(0);
      const total = b.integer(order);
      const rowWeight = b.vector(
        exponents.reduce<Code>(
          (weight, exponent, i) => v.multiply(weight, v.load(exponent, weightsOf(i + 1))),
          v.constant(1),
        ),
      );
      return () => {
        const filtered = b.vector(
          v.multiply(v.load(from, cubeOffset(spec)), v.load(total, at.filter)),
        );
        const value = b.vector(v.flush(filtered, floor));
        b.emit(v.store(record, BASIS_BYTES, value));
        const normal = b.vector(
          v.multiply(value, v.multiply(rowWeight, v.load(along, weightsOf(0)))),
        );
        const square = b.vector(v.multiply(normal, normal));
        b.set(all, v.add(all, square));
        b.set(tail, v.add(tail, v.and(square, v.load(total, at.tailMask))));
        for (const pointer of [from, along, total]) b.advance(pointer, VECTOR_BYTES);
      };
    });
    b.emit(v.store(b.at(0), at.norms, tail));
    b.emit(v.store(b.at(0), at.norms + VECTOR_BYTES, all));
  });
}
