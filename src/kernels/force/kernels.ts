import { Builder } from "../language/builder.ts";
import type { Integer, Kernel } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { recordBytes, SMALLEST, VARIANCE_SLOT, vectorBytes } from "../record.ts";
import { cubeOffset, PARAMETER, SLAB_BYTES, slabTable } from "./cube.ts";
import { eachRow } from "./row_loop.ts";
import { asymmetricTerm, symmetricTerm, type Variant } from "./terms.ts";

/** `enterCube(record, slab, cube)` copies the record to the cube, and `storeCube` copies it back. */
function copyKernel(variant: Variant, name: "enterCube" | "storeCube"): Kernel {
  const { spec } = variant;
  return Builder.kernel(name, (b, record, slab, cube) => {
    eachRow(b, variant, { record, slab }, ({ entries, inCube, cursor }) => {
      const copy = cursor(b.plus(cube, inCube));
      return () =>
        name === "enterCube"
          ? copy.store(cubeOffset(spec), entries.load())
          : entries.store(0, copy.load(cubeOffset(spec)));
    });
  });
}

/** `leaveCube(record, slab, cube)`: stores the filtered slab in the record, and adds to the norms. */
function leaveKernel(variant: Variant): Kernel {
  const { spec, at } = variant;
  const size = vectorBytes(spec);
  return Builder.kernel("leaveCube", (b, record, slab, cube) => {
    const weightsOf = (axis: number): number =>
      at.normalisation + (spec.local ? 0 : axis * (spec.order + 1) * size);
    const floor = b.vector(v.constant(SMALLEST));
    const [tail, all] = [0, size].map((offset) => b.vector(v.load(b.at(at.norms), offset)));
    eachRow(b, variant, { record, slab }, ({ entries, first, inCube, exponents, cursor }) => {
      const from = cursor(b.plus(cube, inCube));
      const filter = cursor(b.at(at.filter, b.times(first, 16)), 16);
      const along = cursor(b.at(weightsOf(0)));
      const across = exponents.map((exponent, i) => v.load(b.at(weightsOf(i + 1), exponent)));
      const rowWeight = !spec.symmetric &&
        b.vector(across.reduce((a, b) => v.multiply(a, b), v.constant(1)));
      return () => {
        const filtered = b.vector(v.multiply(from.load(cubeOffset(spec)), filter.broadcast()));
        const value = b.vector(v.flush(filtered, floor));
        entries.store(0, value);
        // Records follow each other, so what lies this far on is needed next.
        entries.prefetch(Math.min(recordBytes(spec), 2 ** 16));
        const normal = rowWeight
          ? b.vector(v.multiply(value, v.multiply(rowWeight, along.load())))
          : value;
        const square = b.vector(v.multiply(normal, normal));
        b.set(all, v.add(all, square));
        b.set(tail, v.add(tail, v.and(square, filter.broadcast(8))));
      };
    });
    b.emit(v.store(b.at(at.norms), 0, tail));
    b.emit(v.store(b.at(at.norms), size, all));
  });
}

/** Tabulates the normalisation of the record's local basis. */
function normaliseLocal(b: Builder, { spec, at }: Variant, record: Integer): void {
  const size = vectorBytes(spec);
  const variance = v.load(record, VARIANCE_SLOT * size);
  const ratio = b.vector(v.divide(v.constant(1), v.squareRoot(variance)));
  const weight = b.vector(v.constant(1));
  const order = b.integer(0);
  b.until(order, size, (spec.order + 1) * size, () => {
    b.emit(v.store(b.at(at.normalisation, order), 0, weight));
    b.set(weight, v.multiply(weight, v.multiply(ratio, v.load(b.at(at.roots, order), size))));
  });
}

/**
 * `accelerate(record, terms, substeps)`, with the most terms and substeps of any lane. Each term
 * works one slab behind the one before it, so that a large record passes through the cache once.
 */
export function accelerateKernel(variant: Variant): Kernel {
  const { spec, at } = variant;
  const size = vectorBytes(spec);
  const forceTerm = (spec.symmetric ? symmetricTerm : asymmetricTerm)(variant);
  const endOfSlabs = (slabTable(spec).length / 2 - 1) * SLAB_BYTES;
  return Builder.kernel("accelerate", (b, record, terms, substeps) => {
    const parameter = (index: number): Integer => b.at(at.parameters + index * size);
    const [ownTerms, ownSubsteps] = [PARAMETER.terms, PARAMETER.substeps].map((index) =>
      v.load(parameter(index))
    );
    if (spec.local) normaliseLocal(b, variant, record);
    for (const offset of [0, size]) b.emit(v.store(b.at(at.norms), offset, v.constant(0)));
    const done = b.vector(v.constant(0));

    /** A lane that needs less work idles on a zero impulse, which leaves its bits as they are. */
    const setScale = (left: Integer): void => {
      const term = b.vector(v.load(b.at(at.counts, b.times(left, size))));
      const isDue = v.andNot(v.less(done, ownSubsteps), v.less(ownTerms, term));
      const scale = v.divide(v.constant(1), v.multiply(term, ownSubsteps));
      b.emit(v.store(parameter(PARAMETER.scale), 0, v.and(scale, isDue)));
    };

    const substep = b.integer(0);
    b.until(substep, 1, substeps, () => {
      const front = b.integer(0);
      b.until(front, SLAB_BYTES, b.plus(endOfSlabs, b.times(terms, SLAB_BYTES)), () => {
        const [cube, spare] = at.cubes.map((offset) => b.integer(b.at(offset)));
        const [slab, left] = [b.integer(front), b.integer(terms)];
        const exists = b.less(slab, endOfSlabs);
        b.when(exists, () => b.call(copyKernel(variant, "enterCube"), record, slab, cube));
        b.breakable((breakIf) => {
          b.when(b.less(0, left), () =>
            b.repeat(() => {
              breakIf(b.less(slab, SLAB_BYTES));
              b.advance(slab, -SLAB_BYTES);
              b.advance(left, -1);
              b.when(exists, () => {
                setScale(left);
                b.call(forceTerm, record, slab, cube, spare);
              });
              const result = b.integer(spare);
              b.setInteger(spare, cube);
              b.setInteger(cube, result);
            }, b.less(0, left)));
          b.when(b.less(b.plus(substep, 1), substeps), () => {
            b.call(copyKernel(variant, "storeCube"), record, slab, cube);
            breakIf(b.less(0, 1));
          });
          b.call(leaveKernel(variant), record, slab, cube);
        });
      });
      b.set(done, v.add(done, v.constant(1)));
    });
  });
}
