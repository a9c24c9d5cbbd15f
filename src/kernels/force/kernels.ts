import { Builder } from "../language/builder.ts";
import type { Integer, Kernel, Vector } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { entryOffset, SMALLEST, VARIANCE_SLOT, vectorBytes } from "../record.ts";
import { cubeOffset, eachRow, PARAMETER } from "./cube.ts";
import { asymmetricTerm, symmetricTerm, type Variant } from "./terms.ts";

/** `enterCube(record, cube)` copies the record to the cube, and `storeCube` copies it back. */
function copyKernel(variant: Variant, name: "enterCube" | "storeCube"): Kernel {
  const { spec } = variant;
  return Builder.kernel(name, (b, record, cube) => {
    eachRow(b, variant, record, ({ inCube }) => {
      const entry = b.integer(b.plus(cube, inCube));
      return () => {
        b.emit(
          name === "enterCube"
            ? v.store(entry, cubeOffset(spec), v.load(record, entryOffset(spec)))
            : v.store(record, entryOffset(spec), v.load(entry, cubeOffset(spec))),
        );
        b.advance(entry, vectorBytes(spec));
      };
    });
  });
}

/** `leaveCube(record, cube)`: stores the filtered cube in the record, and its norms. */
function leaveKernel(variant: Variant): Kernel {
  const { spec, at } = variant;
  const size = vectorBytes(spec);
  return Builder.kernel("leaveCube", (b, record, cube) => {
    const weightOf = (axis: number, exponent: Integer): Vector =>
      v.load(b.at(at.normalisation + (spec.local ? 0 : axis * (spec.order + 1) * size), exponent));
    if (spec.local) {
      const variance = v.load(record, VARIANCE_SLOT * size);
      const ratio = b.vector(v.divide(v.constant(1), v.squareRoot(variance)));
      const weight = b.vector(v.constant(1));
      const order = b.integer(0);
      b.until(order, size, (spec.order + 1) * size, () => {
        b.emit(v.store(b.at(at.normalisation, order), 0, weight));
        b.set(weight, v.multiply(weight, v.multiply(ratio, v.load(b.at(at.roots, order), size))));
      });
    }
    const floor = b.vector(v.constant(SMALLEST));
    const [tail, all] = [0, 1].map(() => b.vector(v.constant(0)));
    const filter = b.integer(b.at(at.filter));
    eachRow(b, variant, record, ({ inCube, exponents }) => {
      const from = b.integer(b.plus(cube, inCube));
      const along = b.integer(0);
      const weights = spec.symmetric
        ? []
        : exponents.map((exponent, i) => weightOf(i + 1, exponent));
      const rowWeight = b.vector(weights.reduce((a, b) => v.multiply(a, b), v.constant(1)));
      return () => {
        const filtered = b.vector(v.multiply(v.load(from, cubeOffset(spec)), v.broadcast(filter)));
        const value = b.vector(v.flush(filtered, floor));
        b.emit(v.store(record, entryOffset(spec), value));
        const normal = spec.symmetric
          ? value
          : b.vector(v.multiply(value, v.multiply(rowWeight, weightOf(0, along))));
        const square = b.vector(v.multiply(normal, normal));
        b.set(all, v.add(all, square));
        b.set(tail, v.add(tail, v.and(square, v.broadcast(filter, 8))));
        for (const pointer of [from, along]) b.advance(pointer, size);
        b.advance(filter, 16);
      };
    });
    b.emit(v.store(b.at(at.norms), 0, tail));
    b.emit(v.store(b.at(at.norms), size, all));
  });
}

/** `accelerate(record, terms, substeps)`, with the most terms and substeps of any lane. */
export function accelerateKernel(variant: Variant): Kernel {
  const { spec, at } = variant;
  const forceTerm = (spec.symmetric ? symmetricTerm : asymmetricTerm)(variant);
  return Builder.kernel("accelerate", (b, record, terms, substeps) => {
    const parameter = (index: number): Integer => b.at(at.parameters + index * vectorBytes(spec));
    const [ownTerms, ownSubsteps] = [PARAMETER.terms, PARAMETER.substeps].map((index) =>
      v.load(parameter(index))
    );
    const count = (n: Integer): Vector => v.load(b.at(at.counts, b.times(n, vectorBytes(spec))));
    const [cube, spare] = at.cubes.map((offset) => b.integer(b.at(offset)));
    b.call(copyKernel(variant, "enterCube"), record, cube);
    const done = b.vector(v.constant(0));
    const substep = b.integer(0);
    b.when(b.less(0, terms), () =>
      b.until(substep, 1, substeps, () => {
        b.when(b.less(0, substep), () => b.call(copyKernel(variant, "storeCube"), record, cube));
        const left = b.integer(terms);
        b.repeat(() => {
          b.advance(left, -1);
          // A lane that needs less work idles on a zero impulse, which leaves its bits as they are.
          const term = b.vector(count(left));
          const isDue = v.andNot(v.less(done, ownSubsteps), v.less(ownTerms, term));
          const scale = v.divide(v.constant(1), v.multiply(term, ownSubsteps));
          b.emit(v.store(parameter(PARAMETER.scale), 0, v.and(scale, isDue)));
          b.call(forceTerm, record, cube, spare);
          const result = b.integer(spare);
          b.setInteger(spare, cube);
          b.setInteger(cube, result);
        }, b.less(0, left));
        b.set(done, v.add(done, v.constant(1)));
      }));
    b.call(leaveKernel(variant), record, cube);
  });
}
