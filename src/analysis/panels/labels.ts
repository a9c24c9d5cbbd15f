import type { Store } from "../../store/types.ts";
import { type AxisName, boxEnds, cellCentres } from "../box.ts";
import type { Axis } from "../draw/figure.ts";
import { italic, literal, numeral, symbol } from "../draw/markup.ts";
import type { Cut } from "../selection.ts";

const WORDS = new Map([
  ["electric", "electric energy"],
  ["magnetic", "magnetic energy"],
  ["field", "field energy"],
  ["kinetic", "kinetic energy"],
  ["total", "total energy"],
  ["dt", "time step"],
  ["mass_error", "relative mass error"],
  ["energy_error", "relative energy error"],
  ["gauss_error", "rms residual of Gauss's law"],
  ["charge_rms", "rms charge density"],
  ["div_b_error", `residual of div ${italic("B")}`],
  ["tail", "share in the top orders"],
  ["electric_energy", "electric energy density"],
  ["magnetic_energy", "magnetic energy density"],
  ["density", `density ${italic("n")}`],
  ["temperature", `temperature ${italic("T")}`],
  ["pressure", `pressure ${italic("p")}`],
  ["temperature_parallel", `temperature ${symbol("T_∥")}`],
  ["temperature_perpendicular", `temperature ${symbol("T_⊥")}`],
  ["agyrotropy", `agyrotropy √${italic("Q")}`],
  ["flow_energy", "flow energy density"],
  ["thermal_energy", "thermal energy density"],
  ["J_dot_E", `${italic("J")}·${italic("E")}`],
  ["pressure_strain", "pressure-strain"],
  ["pressure_dilatation", "pressure dilatation"],
  ["pi_d", "Pi-D"],
  ["potential", `potential ${italic("φ")}`],
  ["flux_function", `flux function ${symbol("A_z")}`],
  ["electric_fluctuation", `energy of δ${italic("E")}`],
  ["magnetic_fluctuation", `energy of δ${italic("B")}`],
]);

/** The words and the letter of the quantities that have components. */
const VECTORS = new Map([
  ["E", ["", "E"]],
  ["B", ["", "B"]],
  ["J", ["total current ", "J"]],
  ["current", ["current ", "J"]],
  ["velocity", ["velocity ", "u"]],
  ["pressure", ["pressure ", "P"]],
  ["heat_flux", ["heat flux ", "q"]],
  ["momentum", ["momentum ", "p"]],
  ["electric", ["energy of ", "E"]],
  ["magnetic", ["energy of ", "B"]],
]);

export function quantityLabel(name: string): string {
  const [, probe, signal] = /^probe_(\d+)_(.*)$/.exec(name) ?? [];
  if (probe) return `${quantityLabel(signal)} at probe ${probe}`;
  const [, stem, component] = /^(.*)_([xyz]+)$/.exec(name) ?? [];
  const vector = VECTORS.get(stem);
  if (vector) return vector[0] + symbol(`${vector[1]}_${component}`);
  return WORDS.get(name) ?? literal(name).replaceAll("_", " ");
}

export function timeLabel(store: Store, frame: number): string {
  return `${italic("t")} = ${numeral(store.times[frame])}`;
}

/** A species needs naming only beside others. */
export function speciesLabel(store: Store, species?: string): string {
  return species === undefined || store.species.length === 1 ? "" : literal(species);
}

export function cutLabel(store: Store, cut: Cut): string {
  return caption(
    ...Object.entries(cut.held).map(([axis, cell]) =>
      `${italic(axis)} = ${numeral(cellCentres(store, axis as AxisName)[cell], 3)}`
    ),
  );
}

export function caption(...parts: (string | undefined | false)[]): string {
  return parts.filter(Boolean).join(", ");
}

export function spaceAxis(store: Store, axis: AxisName): Axis {
  return { label: italic(axis), range: boxEnds(store, axis) };
}
