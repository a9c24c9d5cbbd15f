// The energies of a run, at even times, and the size against which their errors count.
import type { Store } from "../store/types.ts";

export interface Energy {
  name: string;
  /** At the times asked for; NaN past the end of a run that failed. */
  values: Float64Array;
  /** Differences this small may be rounding errors. */
  noise: number;
}

/** Rows through which a history is interpolated. A light wave's energy turns by a radian in a step. */
const STENCIL = 6;

/** As shares of the total energy. A sum of squares has no rounding error to speak of, a difference has. */
const NOISE = { square: 1e-26, difference: 1e-12 };

/** An energy counts against its largest value within this share of the run, to either side… */
const WINDOW = 1 / 40;
/** …and at least against this share of its largest value so far. */
const FLOOR = 1e-4;

/** B's energy is that of its fluctuations, and a species' is its change, since a constant hides errors. */
export async function energiesOf(store: Store, times: Float64Array): Promise<Energy[]> {
  const fields = ["electric_x", "electric_y", "electric_z", "magnetic_fluctuation"];
  const isPlasma = store.species.length > 0;
  const { scalars, species } = await store.history(
    ["time", "total", ...fields, ...isPlasma ? ["kinetic"] : []],
  );
  const total = Math.max(scalars.total[0], scalars.total.at(-1)!);
  const sample = (column: Float64Array): Float64Array => interpolate(scalars.time, column, times);
  return [
    ...fields.map((name) => ({ name, values: sample(scalars[name]), noise: NOISE.square * total })),
    ...store.species.map((name, s) => ({
      name: `kinetic of ${name}`,
      values: sample(species.kinetic[s].map((value) => value - species.kinetic[s][0])),
      noise: NOISE.difference * total,
    })),
  ];
}

function interpolate(rows: Float64Array, column: Float64Array, times: Float64Array): Float64Array {
  let after = 0;
  return times.map((time) => {
    if (time > rows.at(-1)! * (1 + 1e-12)) return NaN;
    while (rows[after] < time) after++;
    const first = Math.max(0, Math.min(after - STENCIL / 2, rows.length - STENCIL));
    const last = Math.min(rows.length, first + STENCIL);
    let sum = 0;
    for (let i = first; i < last; i++) {
      let term = column[i];
      for (let j = first; j < last; j++) {
        if (j !== i) term *= (time - rows[j]) / (rows[i] - rows[j]);
      }
      sum += term;
    }
    return sum;
  });
}

/** An energy that swings through zero, grows or decays is judged by its size around that time. */
export function envelopeOf({ values }: Energy): Float64Array {
  const reach = Math.ceil(WINDOW * values.length);
  const sizes = values.map(Math.abs);
  let most = 0;
  return sizes.map((size, n) => {
    most = Math.max(most, size);
    return Math.max(FLOOR * most, ...sizes.subarray(Math.max(0, n - reach), n + reach + 1));
  });
}
