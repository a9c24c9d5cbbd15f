// Panels of the history, against time.

import { InputError } from "../../errors.ts";
import type { Store } from "../../store/types.ts";
import { AXES, spaceAxes } from "../box.ts";
import { type Axis, type Curve, extent, type Panel, type Range } from "../draw/figure.ts";
import { italic, symbol } from "../draw/markup.ts";
import {
  checkQuantity,
  fieldQuantities,
  readAgainstTime,
  seriesQuantities,
  speciesOf,
} from "../quantities.ts";
import { indicesIn } from "../selection.ts";
import { caption, quantityLabel, speciesLabel } from "./labels.ts";
import type { Request } from "./request.ts";

interface Line {
  name: string;
  label: string;
  colour: number;
  species?: string;
}

const ON_LOG_AXIS = /^(electric|magnetic|field|gauss_error|charge_rms|tail)/;

/** The share of a curve's lowest values that a logarithmic axis may cut off. */
const NEGLECTED = 0.02;

/** Fields that the model does not evolve stay at zero or round-off, far below the others. */
const NEGLIGIBLE_ENERGY = 1e-24;

/** The axis of an error that stays at zero. */
const ROUND_OFF_RANGE: Range = [-1e-17, 2e-16];

async function readCurves(store: Store, request: Request, lines: Line[]): Promise<Curve[]> {
  const series = await Promise.all(
    lines.map(({ name, species }) => readAgainstTime(store, name, species)),
  );
  const { times } = series[0];
  const [first, end] = indicesIn(times, request);
  if (end <= first) {
    throw new InputError(
      `--from and --to leave no step of ${store.location}, whose history goes from t = ` +
        `${times[0]} to ${times.at(-1)}`,
    );
  }
  const x = times.subarray(first, end);
  return lines.map(({ label, colour }, i) => ({
    label,
    colour,
    x,
    y: series[i].values.subarray(first, end),
  }));
}

/** An energy that starts from zero or passes through it must not stretch the axis. */
function logAxis(label: string, curves: Curve[]): Axis {
  const ends = curves.flatMap(({ y }) => {
    const sorted = Float64Array.from(y).filter((value) => value > 0).sort();
    return [sorted[Math.floor(NEGLECTED * sorted.length)], sorted[sorted.length - 1]];
  });
  const [low, high] = extent([ends]);
  const margin = (high / low) ** 0.06;
  return { label, log: true, range: high > low ? [low / margin, high * margin] : undefined };
}

function panel(label: string, curves: Curve[], log = false): Panel {
  const logarithmic = log && extent(curves.map(({ y }) => y))[1] > 0;
  return { x: { label: italic("t") }, y: logarithmic ? logAxis(label, curves) : { label }, curves };
}

function kineticLines(store: Store, firstColour: number): Line[] {
  return store.species.map((species, s) => ({
    name: "kinetic",
    species,
    label: caption("kinetic", speciesLabel(store, species)),
    colour: firstColour + s,
  }));
}

/** A uniform field would be a flat line that hides its waves, so those are shown in its place. */
export async function fieldEnergyPanel(store: Store, request: Request): Promise<Panel> {
  const curves = await readCurves(store, request, [
    ...AXES.map((axis, d) => ({
      name: `electric_${axis}`,
      label: symbol(`E_${axis}`),
      colour: [0, 2, 3][d],
    })),
    { name: "magnetic", label: italic("B"), colour: 1 },
    { name: "magnetic_fluctuation", label: `δ${italic("B")}`, colour: 1 },
  ]);
  const [whole, waves] = curves.splice(3);
  const hasMean = whole.y[0] - waves.y[0] > 0.01 * whole.y[0];
  curves.push(hasMean ? waves : whole);
  const largest = extent(curves.map(({ y }) => y))[1];
  const present = curves.filter(({ y }) => extent([y])[1] >= NEGLIGIBLE_ENERGY * largest);
  return panel("field energy", present, true);
}

/** What the fields gain, the particles lose. */
export async function exchangePanel(store: Store, request: Request): Promise<Panel> {
  const curves = await readCurves(store, request, [
    { name: "field", label: "fields", colour: 0 },
    ...kineticLines(store, 1),
  ]);
  const changes = curves.map((curve) => ({
    ...curve,
    y: Float64Array.from(curve.y, (value) => value - curve.y[0]),
  }));
  const hasFields = extent([curves[0].y])[1] > 0;
  return panel("change of energy", hasFields ? changes : changes.slice(1));
}

export async function errorPanel(store: Store, request: Request): Promise<Panel> {
  const curves = await readCurves(store, request, [
    { name: "energy_error", label: "energy", colour: 0 },
    { name: "mass_error", label: "mass", colour: 1 },
  ]);
  return panel("relative error", curves);
}

export async function energyPanels(store: Store, request: Request): Promise<Panel[]> {
  return await Promise.all([fieldEnergyPanel(store, request), exchangePanel(store, request)]);
}

export async function conservationPanels(store: Store, request: Request): Promise<Panel[]> {
  const magnetised = store.attributes.case.fields.model === "maxwell";
  const divergence = magnetised && spaceAxes(store).length > 1 ? ["div_b_error"] : [];
  const [mass, energy, ...others] = await historyPanels(store, {
    ...request,
    quantity: ["mass_error", "energy_error", ...divergence, "tail"],
  });
  const gauss = await readCurves(store, request, [
    { name: "charge_rms", label: "charge density", colour: 0 },
    { name: "gauss_error", label: "residual of Gauss's law", colour: 1 },
  ]);
  return [mass, energy, panel("root mean square", gauss, true), ...others];
}

/** A panel for each quantity, with a curve for each species. */
export async function historyPanels(store: Store, request: Request): Promise<Panel[]> {
  const panels: Panel[] = [];
  for (const name of request.quantity ?? ["electric"]) {
    const fields = fieldQuantities(store);
    checkQuantity(store, name, [...seriesQuantities(store), ...fields], "of this run");
    const lines = speciesOf(store, name, request.species)
      .map((species, colour) => ({ name, species, colour, label: speciesLabel(store, species) }));
    const curves = await readCurves(store, request, lines);
    const label = (fields.includes(name) ? "box integral of " : "") + quantityLabel(name);
    const drawn = panel(label, curves, ON_LOG_AXIS.test(name));
    const exact = name.endsWith("_error") && extent([curves[0].y]).every((end) => end === 0);
    panels.push(exact ? { ...drawn, y: { ...drawn.y, range: ROUND_OFF_RANGE } } : drawn);
  }
  return panels;
}
