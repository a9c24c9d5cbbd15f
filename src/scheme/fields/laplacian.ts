// Poisson's equation on the whole grid, solved directly in the modes of each axis.
import type { FieldBoundary, Sides } from "../../case/boundaries.ts";
import { strideOf } from "../../domain/cell_tables.ts";
import { product } from "../../domain/tiles.ts";
import { AxisModes, type Parities } from "./axis_modes.ts";

export interface Box {
  cells: number[];
  spacing: number[];
  /** The central difference is the sum of derivative[k - 1] (f_k - f_-k) / dx. */
  derivative: number[];
  sides: Sides<FieldBoundary>[];
}

/** E = -grad potential, with a component for each axis of space. */
export interface Electrostatic {
  potential: Float64Array;
  E: Float64Array[];
}

interface Axis {
  count: number;
  stride: number;
  dx: number;
  sides: Sides<FieldBoundary>;
  /** Of the potential: odd at a conductor, even at other walls. */
  parities?: Parities;
  modes: AxisModes;
  /** Of -d^2/dx^2, for each mode. */
  eigenvalues: Float64Array;
}

/** What a ghost `distance` beyond a side has more than the mirror image; `first` starts its line. */
type GhostShift = (side: number, first: number, distance: number) => number;

export class Laplacian {
  readonly #axes: Axis[];
  readonly #weights: number[];
  readonly #inverse: Float64Array;
  /** By axis and side: the sources that stand for a conductor's potential, and for its curvature. */
  readonly #lifts: (Record<"potential" | "charge", Float64Array> | undefined)[][];

  constructor({ cells, spacing, derivative, sides }: Box) {
    this.#weights = derivative;
    this.#axes = cells.map((count, d) => {
      const [lower, upper] = sides[d].map((side) => side === "conductor" ? -1 : 1);
      const parities = sides[d][0] === "periodic" ? undefined : [lower, upper] as const;
      const modes = new AxisModes(count, parities);
      const eigenvalues = modes.angles.map((angle) => symbol(derivative, angle) / spacing[d] ** 2);
      const stride = strideOf(cells, d);
      return { count, stride, dx: spacing[d], sides: sides[d], parities, modes, eigenvalues };
    });
    const sums = new Float64Array(product(cells));
    for (const axis of this.#axes) addAlong(axis, sums, (place) => axis.eigenvalues[place]);
    this.#inverse = sums.map((sum) => sum > 0 ? 1 / sum : 0);
    this.#lifts = this.#axes.map((axis) =>
      axis.sides.map((kind, side) => kind === "conductor" ? liftsOf(axis, side) : undefined)
    );
  }

  /** div E = charge. `potentials` are those of the conductors, by axis and side. */
  solve(charge: Float64Array, potentials: number[][] = []): Electrostatic {
    const axes = this.#axes;
    const potential = charge.slice();
    axes.forEach((axis, d) =>
      this.#lifts[d].forEach((lift, side) => {
        if (!lift) return;
        const given = potentials[d]?.[side] ?? 0;
        addAlong(
          axis,
          potential,
          (place, first) =>
            given * lift.potential[place] + atWall(axis, charge, side, first) * lift.charge[place],
        );
      })
    );
    for (const { modes, stride } of axes) modes.analyse(potential, stride);
    const meanCharge = potential[0] / Math.sqrt(potential.length);
    for (let i = 0; i < potential.length; i++) potential[i] *= this.#inverse[i];
    for (const { modes, stride } of axes) modes.synthesise(potential, stride);
    const E = axes.map((axis, d) => {
      const component = new Float64Array(potential.length);
      // Along a conductor nothing varies, so the charge at the wall bends the potential across it.
      const shift: GhostShift = (side, first, distance) =>
        axis.sides[side] === "conductor"
          ? 2 * (potentials[d]?.[side] ?? 0) -
            atWall(axis, charge, side, first) * distance * distance
          : 0;
      this.#subtractSlope(axis, potential, component, axis.parities, shift);
      return component;
    });
    if (this.#inverse[0] === 0) this.#addNetCharge({ potential, E }, meanCharge);
    return { potential, E };
  }

  /** The charge after it has flowed by `flow`, whose normal part has these parities at walls. */
  afterFlow(charge: Float64Array, flow: Float64Array[], parities: Parities[]): Float64Array {
    const result = charge.slice();
    this.#axes.forEach((axis, d) =>
      this.#subtractSlope(axis, flow[d], result, axis.parities && parities[d])
    );
    return result;
  }

  /** With no conductor to end on, the flux of a net charge leaves evenly by the open sides. */
  #addNetCharge({ potential, E }: Electrostatic, meanCharge: number): void {
    const openings = this.#axes.map(({ sides }) => sides.map((kind) => +(kind === "open")));
    const areas = this.#axes.map(({ count, dx }, d) =>
      (openings[d][0] + openings[d][1]) / (count * dx)
    );
    this.#axes.forEach((axis, d) => {
      if (areas[d] === 0) return;
      const slope = meanCharge * areas[d] / areas.reduce((sum, area) => sum + area);
      const still = axis.count * openings[d][0] / (openings[d][0] + openings[d][1]);
      const from = (place: number): number => (place + 0.5 - still) * axis.dx;
      const meanSquare = from((axis.count - 1) / 2) ** 2 +
        (axis.count ** 2 - 1) * axis.dx ** 2 / 12;
      addAlong(axis, E[d], (place) => slope * from(place));
      addAlong(axis, potential, (place) => slope * (meanSquare - from(place) ** 2) / 2);
    });
  }

  #subtractSlope(
    { count, stride, dx }: Axis,
    values: Float64Array,
    target: Float64Array,
    parities?: Parities,
    shift: GhostShift = () => 0,
  ): void {
    const weights = this.#weights;
    const beyond = (first: number, place: number): number => {
      if (!parities) return values[first + (place + 3 * count) % count * stride];
      if (place >= 0 && place < count) return values[first + place * stride];
      const side = +(place >= count);
      const image = side * 2 * count - 1 - place;
      return parities[side] * values[first + image * stride] +
        shift(side, first, (place - image) / 2 * dx);
    };
    for (let block = 0; block < values.length; block += count * stride) {
      for (let first = block; first < block + stride; first++) {
        for (let place = 0, at = first; place < count; place++, at += stride) {
          const isInner = place >= weights.length && place < count - weights.length;
          let sum = 0;
          for (let k = 1; k <= weights.length; k++) {
            sum += weights[k - 1] *
              (isInner
                ? values[at + k * stride] - values[at - k * stride]
                : beyond(first, place + k) - beyond(first, place - k));
          }
          target[at] -= sum / dx;
        }
      }
    }
  }
}

/**
 * (k dx)^2 of a wave. It is that of the central difference taken twice, so that E has the very
 * divergence by which charge moves. But that difference cannot see the shortest waves, and would
 * answer them with a huge E. A twelfth difference stands in there: it changes the field of a wave
 * by 3% at four cells a wavelength, 6e-5 at eight and 1e-10 at thirty-two.
 */
function symbol(weights: number[], angle: number): number {
  const central = weights.reduce(
    (sum, weight, k) => sum + 2 * weight * Math.sin((k + 1) * angle),
    0,
  );
  return central * central + 4 * Math.sin(angle / 2) ** 12;
}

/** Extrapolates the line that starts at `first` to one of its ends. */
function atWall(
  { count, stride }: Axis,
  values: Float64Array,
  side: number,
  first: number,
): number {
  const last = first + side * (count - 1) * stride;
  return 1.5 * values[last] - 0.5 * values[last + (side === 0 ? stride : -stride)];
}

/** Adds a value that depends on the place along the axis, and on the first cell of the line. */
function addAlong(
  { count, stride }: Axis,
  target: Float64Array,
  value: (place: number, first: number) => number,
): void {
  for (let block = 0; block < target.length; block += count * stride) {
    for (let first = block; first < block + stride; first++) {
      for (let place = 0; place < count; place++) {
        target[first + place * stride] += value(place, first);
      }
    }
  }
}

/**
 * The modes take the potential beyond a conductor to be minus its mirror image. That is wrong for a
 * constant and for a parabola, and what the stencil then makes of those two is added to the charge.
 */
function liftsOf(axis: Axis, side: number): Record<"potential" | "charge", Float64Array> {
  const { count, dx, modes, eigenvalues } = axis;
  const length = count * dx;
  const distances = new Float64Array(count).map((_, i) => Math.abs(side * count - i - 0.5) * dx);
  const stencil = (exact: (distance: number) => number): Float64Array => {
    const values = distances.map(exact);
    modes.analyse(values);
    eigenvalues.forEach((eigenvalue, mode) => values[mode] *= eigenvalue);
    modes.synthesise(values);
    return values;
  };
  const isFacing = axis.sides[1 - side] === "conductor";
  return {
    potential: stencil((x) => isFacing ? 1 - x / length : 1),
    charge: stencil((x) => x * ((isFacing ? length : 2 * length) - x) / 2).map((value, i) =>
      (value - 1) *
      (isFacing ? (1 + Math.sign(count - 2 * Math.abs(side * count - i - 0.5))) / 2 : 1)
    ),
  };
}
