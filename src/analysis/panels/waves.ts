// Panels of the waves in a run: frequency spectra and omega-k diagrams.

import { InputError } from "../../errors.ts";
import type { Store } from "../../store/types.ts";
import { boxSide } from "../box.ts";
import { addUp } from "../derived/calculus.ts";
import { type Curve, extent, type Panel, type Range } from "../draw/figure.ts";
import { italic, symbol } from "../draw/markup.ts";
import { sparseFrames } from "../fitting/aliasing.ts";
import { readWholeField } from "../fitting/modes.ts";
import { overFrames } from "../over_frames.ts";
import {
  checkQuantity,
  fieldQuantities,
  historyQuantities,
  isProbe,
  readAgainstTime,
  speciesOf,
} from "../quantities.ts";
import { chooseCut, type Cut, scatter } from "../selection.ts";
import { evenFrames, evenSteps, frequencies, omegaK, powerInTime } from "../wave_spectra.ts";
import { chosenFields } from "./fields.ts";
import { caption, cutLabel, quantityLabel, speciesLabel } from "./labels.ts";
import type { Request } from "./request.ts";

const MAP_DECADES = 6;
const CURVE_DECADES = 9;

/** The frequency axis ends where the power has fallen for good by this many decades. */
const AXIS_DECADES = 5;

/** A spectrum of frames is the mean over at most so many cells. */
const MOST_CELLS = 64;

const OMEGA = `frequency ${italic("ω")}`;
const powerOf = (name: string): string => `power of ${quantityLabel(name)}`;

/** With a margin, the highest frequency at which a row of `powers` is visible. */
function visibleUpTo(omegas: ArrayLike<number>, powers: Float64Array): number {
  const floor = extent([powers])[1] * 10 ** -AXIS_DECADES;
  const last = powers.findLastIndex((value) => value >= floor) * omegas.length / powers.length;
  return omegas[Math.min(Math.ceil(1.25 * last) + 4, omegas.length - 1)];
}

/** With a margin, the wave numbers at which a column of `powers` is visible. */
function visibleWavenumbers(wavenumbers: Float64Array, powers: Float64Array): Range {
  const floor = extent([powers])[1] * 10 ** -MAP_DECADES;
  const [first, last] = extent([wavenumbers]);
  const spacing = wavenumbers[1] - wavenumbers[0];
  const highest = powers.reduce(
    (most, value, i) =>
      value >= floor ? Math.max(most, Math.abs(wavenumbers[i % wavenumbers.length])) : most,
    0,
  ) + 2.5 * spacing;
  return [Math.max(-highest, first - spacing / 2), Math.min(highest, last + spacing / 2)];
}

export async function frequencyPanels(store: Store, request: Request): Promise<Panel[]> {
  const ofSteps = historyQuantities(store);
  const probes = ofSteps.filter((name) => isProbe(name) && name.endsWith("_E_x"));
  const panels: Panel[] = [];
  for (const name of request.quantity ?? [(request.slice ? undefined : probes[0]) ?? "E_x"]) {
    checkQuantity(store, name, [...fieldQuantities(store), ...ofSteps], "with a spectrum");
    if (request.slice && ofSteps.includes(name)) {
      throw new InputError(`--slice does not apply to ${name}, which is a function of time alone`);
    }
    const free = store.attributes.case.domain.cells.length -
      Object.keys(request.slice ?? {}).length;
    const cut = chooseCut(store, Math.max(free, 0), request.slice);
    const curves: (Curve & { y: Float64Array })[] = [];
    for (const species of speciesOf(store, name, request.species)) {
      const spectrum = ofSteps.includes(name)
        ? await spectrumOfSteps(store, request, name, species)
        : await spectrumOfFrames(store, request, cut, name, species);
      curves.push({ ...spectrum, label: speciesLabel(store, species), colour: curves.length });
    }
    const peak = extent(curves.map(({ y }) => y))[1];
    panels.push({
      title: cutLabel(store, cut),
      x: { label: OMEGA, range: [0, Math.max(...curves.map(({ x, y }) => visibleUpTo(x, y)))] },
      y: {
        label: powerOf(name),
        log: true,
        range: peak > 0 ? [peak * 10 ** -CURVE_DECADES, 4 * peak] : undefined,
      },
      curves,
    });
  }
  return panels;
}

type Spectrum = { x: Float64Array; y: Float64Array };

const realPower = (real: Float64Array): Float64Array =>
  powerInTime({ real, imaginary: new Float64Array(real.length) });

async function spectrumOfSteps(
  store: Store,
  request: Request,
  name: string,
  species?: string,
): Promise<Spectrum> {
  const { times, values } = await readAgainstTime(store, name, species);
  const { samples, spacing } = evenSteps(times, values, request);
  return { x: frequencies(samples.length, spacing), y: realPower(samples) };
}

async function spectrumOfFrames(
  store: Store,
  request: Request,
  cut: Cut,
  name: string,
  species?: string,
): Promise<Spectrum> {
  const { frames, spacing } = evenFrames(store, request);
  (await sparseFrames(store, spacing)).forEach((warning) => request.warn?.(warning));
  const rows = await overFrames(frames, async (frame) => {
    const field = await readWholeField(store, name, frame, species, cut.held);
    return Float64Array.from(scatter(0, field.length, MOST_CELLS), (cell) => field[cell]);
  });
  const powers = Array.from(rows[0], (_, i) => realPower(Float64Array.from(rows, (row) => row[i])));
  return {
    x: frequencies(frames.length, spacing),
    y: addUp(powers).map((sum) => sum / powers.length),
  };
}

export async function omegaKPanels(store: Store, request: Request): Promise<Panel[]> {
  const cut = chooseCut(store, 1, request.slice);
  const side = boxSide(store, cut.free[0]);
  if (side.cells < 3) {
    throw new InputError(
      `an omega-k diagram needs at least 3 cells along ${cut.free[0]}; use --kind frequency`,
    );
  }
  const { frames, spacing } = evenFrames(store, request);
  (await sparseFrames(store, spacing)).forEach((warning) => request.warn?.(warning));
  const panels: Panel[] = [];
  for (const { name, species } of chosenFields(store, request, ["E_x"])) {
    const rows = await overFrames(
      frames,
      (frame) => readWholeField(store, name, frame, species, cut.held),
    );
    const { wavenumbers: x, frequencies: y, power } = omegaK(rows, side, spacing);
    const top = Math.log10(extent([power])[1] || 1);
    panels.push({
      title: caption(speciesLabel(store, species), cutLabel(store, cut)),
      x: {
        label: `wave number ${symbol(`k_${cut.free[0]}`)}`,
        range: visibleWavenumbers(x, power),
      },
      y: { label: OMEGA, range: [0, visibleUpTo(y, power)] },
      map: {
        x,
        y,
        values: power.map((value) => Math.max(Math.log10(value), top - 30)),
        periodic: [false, false],
        label: powerOf(name),
        signed: false,
        log: true,
        columns: true,
        range: [top - MAP_DECADES, top],
      },
    });
  }
  return panels;
}
