// Whether frames are close enough to follow a Fourier mode.

import type { Store } from "../../store/types.ts";
import { AXES, boxSides } from "../box.ts";
import { derivative } from "../derived/calculus.ts";
import { Frame } from "../derived/frame.ts";
import type { Fit } from "../fit.ts";
import { overFrames } from "../over_frames.ts";
import { readField } from "../quantities.ts";
import { scatter } from "../selection.ts";
import { rounded } from "./doubts.ts";

/** The most that a wave may turn between two frames, in radians. At pi it is lost. */
const LARGEST_TURN = 0.8 * Math.PI;

const FRAMES_EXAMINED = 24;

/** The upper hybrid frequency at the start: the fastest at which the plasma itself oscillates. */
export async function ownFrequency(store: Store): Promise<number> {
  const { species, fields } = store.attributes.case;
  const frame = new Frame(store, 0);
  const field = await frame.acting("B");
  const squares = new Float64Array(field[0].length);
  if (fields.model !== "none") {
    for (const { name, charge, mass } of species) {
      (await frame.read("density", name)).forEach((n, i) => squares[i] += n * charge ** 2 / mass);
    }
  }
  const gyration = fields.frequency_ratio *
    Math.max(0, ...species.map(({ charge, mass }) => Math.abs(charge) / mass));
  return Math.sqrt(squares.reduce(
    (most, square, i) =>
      Math.max(most, square + gyration ** 2 * field.reduce((sum, b) => sum + b[i] ** 2, 0)),
    0,
  ));
}

/** A warning if frames so far apart cannot follow the plasma's own oscillation, or a harmonic. */
export async function sparseFrames(store: Store, spacing: number, harmonic = 1): Promise<string[]> {
  const frequency = await ownFrequency(store);
  if (harmonic * frequency * spacing < LARGEST_TURN) return [];
  return [
    tooSparse(spacing, `the plasma can oscillate at ${rounded(frequency)}`, harmonic * frequency),
  ];
}

function tooSparse(spacing: number, reason: string, frequency: number): string {
  return `the frames are ${rounded(spacing)} apart and ${reason}, so the result may be aliased; ` +
    `run with output.every = ${rounded(0.7 / frequency, 1)}`;
}

export interface SampledMode {
  quantity: string;
  species?: string;
  /** The first frame of the window, and the one after its last. */
  frames: [number, number];
  project(field: Float64Array): [number, number];
}

/**
 * The fit, checked against the rate of change that the equations give in each frame, which no
 * sampling can hide. That also tells which alias of a travelling wave is the true one.
 */
export async function checkAliasing(store: Store, fit: Fit, mode: SampledMode): Promise<Fit> {
  const [first, end] = mode.frames;
  const spacing = store.times[first + 1] - store.times[first];
  const warned = (warnings: string[]): Fit => ({
    ...fit,
    warnings: [...warnings, ...fit.warnings],
  });
  const tendency = tendencyOf(store, mode.quantity, mode.species);
  if (!tendency) return warned(await sparseFrames(store, spacing));

  let [square, changeSquare, turn] = [0, 0, 0];
  const terms = await overFrames(scatter(first, end, FRAMES_EXAMINED), async (frame) => {
    const scale = Math.exp(-fit.rate * (store.times[frame] - fit.from)) / fit.amplitude;
    const fields = [
      await readField(store, mode.quantity, frame, mode.species),
      await tendency(frame),
    ];
    return fields.flatMap(mode.project).map((value) => scale * value);
  });
  for (const [real, imaginary, realChange, imaginaryChange] of terms) {
    square += real ** 2 + imaginary ** 2;
    changeSquare += realChange ** 2 + imaginaryChange ** 2;
    turn += imaginary * realChange - real * imaginaryChange;
  }
  const pace = Math.sqrt(changeSquare / square);
  if (!(pace * spacing > LARGEST_TURN)) return fit;

  const reason = `the mode changes at a frequency of about ${rounded(pace, 2)}`;
  const result = warned([tooSparse(spacing, reason, pace)]);
  const travels = fit.method === "log-linear" && Math.abs(turn / square) > 0.9 * pace;
  if (!travels) return result;
  const sampling = 2 * Math.PI / spacing;
  const laps = Math.round((turn / square - fit.frequency) / sampling);
  return { ...result, frequency: fit.frequency + laps * sampling };
}

/** The time derivative of a quantity in a frame, where Maxwell's equations or continuity give it. */
function tendencyOf(
  store: Store,
  quantity: string,
  species?: string,
): ((frame: number) => Promise<Float64Array>) | undefined {
  const { model, frequency_ratio } = store.attributes.case.fields;
  const sides = boxSides(store);
  const slope = (field: Float64Array, axis: number): Float64Array =>
    axis < sides.length ? derivative(field, sides, axis) : field.map(() => 0);
  const [, field, component] = /^([EB])_([xyz])$/.exec(quantity) ?? [];
  const curl = async (frame: number, of: string): Promise<Float64Array> => {
    const vector = await new Frame(store, frame).vector(of);
    const [j, k] = [1, 2].map((shift) => (AXES.findIndex((a) => a === component) + shift) % 3);
    const second = slope(vector[j], k);
    return slope(vector[k], j).map((value, i) => value - second[i]);
  };

  if (field === "B") return async (frame) => (await curl(frame, "E")).map((value) => -value);
  if (field === "E" && (model === "maxwell" || model === "ampere" || sides.length === 1)) {
    return async (frame) => {
      const current = `current_${component}` in store.arrays
        ? await readField(store, `J_${component}`, frame)
        : undefined;
      return (await curl(frame, "B")).map((value, i) =>
        value - (current?.[i] ?? 0) / frequency_ratio
      );
    };
  }
  if (quantity !== "density") return undefined;
  return async (index) => {
    const frame = new Frame(store, index, species);
    const [density, velocity] = await Promise.all([
      frame.read("density"),
      frame.vector("velocity"),
    ]);
    const slopes = sides.map((_, d) => slope(density.map((n, i) => n * velocity[d][i] || 0), d));
    return density.map((_, i) => -slopes.reduce((sum, term) => sum + term[i], 0));
  };
}
