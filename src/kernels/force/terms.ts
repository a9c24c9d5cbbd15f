// One term of the series of the force, in each kind of basis. The twins are in hermite/force.ts.
import { Builder } from "../language/builder.ts";
import type { Kernel, Vector, VectorLocal } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { type KernelSpec, vectorBytes } from "../record.ts";
import { cubeOffset, type Offsets, PARAMETER } from "./cube.ts";
import { eachRow } from "./row_loop.ts";

export interface Variant {
  spec: KernelSpec;
  at: Offsets;
  anisotropic: boolean;
}

function impulseOf(b: Builder, { spec, at }: Variant) {
  const raw = (index: number): Vector => v.load(b.at(at.parameters + index * vectorBytes(spec)));
  const axes = [0, 1, 2].slice(0, spec.dimensions);
  return {
    axes,
    /** The ordered pairs of axes that the magnetic force couples. */
    pairs: spec.magnetic ? axes.flatMap((d) => axes.filter((l) => l !== d).map((l) => [d, l])) : [],
    push: (d: number): Vector => raw(PARAMETER.push + d),
    turn: (d: number, l: number): Vector => raw(PARAMETER.turn + 3 * d + l),
    width: (d: number): Vector => raw(PARAMETER.widths + d),
    scaled: (value: Vector): VectorLocal => b.vector(v.multiply(value, raw(PARAMETER.scale))),
  };
}

/** `forceTerm(record, slab, source, target)`: cube `target` is the record plus the force on `source`. */
export function asymmetricTerm(variant: Variant): Kernel {
  const { spec, at } = variant;
  return Builder.kernel("forceTerm", (b, record, slab, source, target) => {
    const { axes, pairs, push, turn, width, scaled } = impulseOf(b, variant);
    const shift = (down: number[], up?: number): number =>
      cubeOffset(spec, axes.map((axis) => +(axis === up) - +down.includes(axis)));
    // A local basis moves with the plasma, so the push leaves its coefficients alone.
    const fixed = spec.local
      ? []
      : axes.map((d) => ({ factor: scaled(push(d)), offset: shift([d]) }));
    for (const [d, l] of variant.anisotropic ? pairs.filter(([d, l]) => d < l) : []) {
      const half = (d: number, l: number): Vector => v.multiply(turn(d, l), width(l));
      fixed.push({ factor: scaled(v.add(half(d, l), half(l, d))), offset: shift([d, l]) });
    }
    const turns = pairs.map(([d, l]) => ({ l, factor: scaled(turn(d, l)), offset: shift([d], l) }));
    eachRow(b, variant, { record, slab }, ({ entries, inCube, exponents, cursor }) => {
      const [from, to] = [source, target].map((cube) => cursor(b.plus(cube, inCube)));
      const counts = cursor(b.at(at.counts));
      const ofRow = turns.filter(({ l }) => l > 0).map(({ l, factor, offset }) => ({
        factor: b.vector(v.multiply(factor, v.load(b.at(at.counts, exponents[l - 1])))),
        offset,
      }));
      const ofEntry = turns.filter(({ l }) => l === 0);
      const products = (terms: typeof fixed): v.Product[] =>
        terms.map(({ factor, offset }) => [factor, from.load(offset)]);
      return () => {
        // Two short sums finish sooner than a long one.
        const others = products([...fixed, ...ofRow]);
        const first = others.length > 3 ? others.splice(0, (others.length >> 1) + 1) : [];
        if (ofEntry.length > 0) others.push([v.sumProducts(products(ofEntry)), counts.load()]);
        const sum = v.sumProducts(others, entries.load());
        to.store(cubeOffset(spec), first.length > 0 ? v.add(v.sumProducts(first), sum) : sum);
      };
    });
  });
}

/**
 * The same in the symmetric basis. Each coupling reads the entry at a + shift and, with the other
 * sign, that at a - shift. A step along an axis brings the square root of the larger exponent.
 */
export function symmetricTerm(variant: Variant): Kernel {
  const { spec, at } = variant;
  const size = vectorBytes(spec);
  return Builder.kernel("forceTerm", (b, record, slab, source, target) => {
    const { axes, pairs, push, turn, width, scaled } = impulseOf(b, variant);
    const halved = (value: Vector, d: number): Vector => v.divide(value, v.add(width(d), width(d)));
    const shear = (d: number, l: number): Vector => halved(v.multiply(turn(d, l), width(l)), d);
    const couplings: { shift: number[]; factor: Vector }[] = [];
    const couple = (factor: VectorLocal, down: number[], up?: number): void => {
      const shift = axes.map((axis) => +(axis === up) - +down.includes(axis));
      couplings.push({ shift, factor }, {
        shift: shift.map((step) => -step),
        factor: v.negate(factor),
      });
    };
    for (const d of axes) couple(scaled(halved(push(d), d)), [d]);
    for (const [d, l] of pairs.filter(([d, l]) => d < l)) {
      couple(scaled(v.subtract(shear(d, l), shear(l, d))), [d], l);
      if (variant.anisotropic) couple(scaled(v.add(shear(d, l), shear(l, d))), [d, l]);
    }
    eachRow(b, variant, { record, slab }, ({ entries, inCube, exponents, cursor }) => {
      const [from, to] = [source, target].map((cube) => cursor(b.plus(cube, inCube)));
      const roots = cursor(b.at(at.roots));
      const terms = couplings.map(({ shift, factor }) => {
        const across = exponents.flatMap((exponent, i) =>
          shift[i + 1] === 0 ? [] : [v.load(b.at(at.roots, exponent), shift[i + 1] > 0 ? size : 0)]
        );
        return { shift, factor: b.vector(across.reduce((a, b) => v.multiply(a, b), factor)) };
      });
      return () => {
        const [below, level, above] = [-1, 0, 1].map((step) =>
          terms.filter(({ shift }) => shift[0] === step)
            .map(({ shift, factor }): v.Product => [factor, from.load(cubeOffset(spec, shift))])
        );
        level.push([roots.load(), v.sumProducts(below)], [roots.load(size), v.sumProducts(above)]);
        to.store(cubeOffset(spec), v.sumProducts(level, entries.load()));
      };
    });
  });
}
