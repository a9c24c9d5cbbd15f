// Any quantity of a store by its name, for scripts.

import { InputError } from "../errors.ts";
import type { Store, Values } from "../store/types.ts";
import { type AxisName, boxSides, spaceAxes } from "./box.ts";
import { correlation, savedMarginals } from "./derived/correlation.ts";
import { overFrames } from "./over_frames.ts";
import {
  checkQuantity,
  fieldQuantities,
  FRAME_SERIES,
  readAgainstTime,
  readField,
  seriesQuantities,
  soleSpecies,
} from "./quantities.ts";
import { chooseSpecies } from "./selection.ts";

export interface QuantitySelection {
  /** The index of a frame, negative from the end. Left out, every frame is read. */
  time?: number;
  /** A name. It may be left out in a run of one species. */
  species?: string;
}

/** A stored or derived quantity. Velocities and temperatures are NaN where a species is absent. */
export async function readQuantity(
  store: Store,
  name: string,
  { time, species: chosen }: QuantitySelection = {},
): Promise<Values> {
  const series = seriesQuantities(store);
  const correlations = savedMarginals(store).map((velocity) =>
    velocity.replace("v", "correlation")
  );
  checkQuantity(
    store,
    name,
    [...fieldQuantities(store), ...series, ...correlations],
    "of this run",
  );
  chooseSpecies(store, chosen);
  if (series.includes(name)) {
    if (time !== undefined) throw new InputError(`${name} is read at all times; leave out time`);
    const { values: data } = await readAgainstTime(store, name, chosen);
    const dimension = FRAME_SERIES.includes(name) ? "time" : "step";
    return { data, dimensions: [dimension], shape: [data.length] };
  }

  const count = store.times.length;
  if (time !== undefined && !(Number.isInteger(time) && -count <= time && time < count)) {
    throw new InputError(`time must be the index of a frame, from 0 to ${count - 1}, not ${time}`);
  }
  const frames = time === undefined ? [...store.times.keys()] : [(time + count) % count];
  const axis = correlations.includes(name) ? name.slice(-1) as AxisName : undefined;
  const species = soleSpecies(store, axis ? `marginal_${axis}` : name, chosen);
  const rows = await overFrames(
    frames,
    (frame) =>
      axis ? correlation(store, axis, frame, species!) : readField(store, name, frame, species),
  );
  const data = new Float64Array(rows.length * rows[0].length);
  rows.forEach((row, i) => data.set(row, i * row.length));
  const dimensions = axis ? [`v_${axis}`] : spaceAxes(store).toReversed();
  const shape = axis ? [rows[0].length] : boxSides(store).map(({ cells }) => cells).reverse();
  return time === undefined
    ? { data, dimensions: ["time", ...dimensions], shape: [count, ...shape] }
    : { data, dimensions, shape };
}
