// The electrostatic model. Every node gathers the charge of the whole grid and solves for E itself,
// so all get the same bits. E always comes from the charge, and no error builds up in Gauss's law.
//
// The force uses the midpoint rule's E, to second order in (omega_p dt / 2)^2. What the field then
// loses beyond its work on the plasma is as small as the error of the scheme, and heats the plasma.
import { fieldSides, isOpen, isPoisson, particleSides } from "../../case/boundaries.ts";
import type { Instant } from "../diagnostics/diagnostic.ts";
import type { Executor } from "../executor.ts";
import { feltBy } from "../force/felt_fields.ts";
import { Triple } from "../force/midpoint_flux.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { FIELDS } from "../memory/core_arrays.ts";
import type { Model } from "../model.ts";
import { defineStage } from "../stage.ts";
import type { Parities } from "./axis_modes.ts";
import { Electrodes, enterWork, hasElectrodes } from "./electrodes.ts";
import { Laplacian } from "./laplacian.ts";
import { CHARGE, findCharge } from "./residual.ts";
import { enterSourcedEnergy, findSourcedCharge, SOURCED, sourcesCharge } from "./sourced_charge.ts";

const used = { isUsed: (model: Model) => isPoisson(model.case) };
export const POTENTIAL = defineCellArray("potential", "scalar", used);
/** The flow of `CHARGE` in half a step. */
const FLOW = defineCellArray("chargeFlow", "polar", used);
/** The squared plasma frequency, by which the cells share the heat. */
const RESPONSE = defineCellArray("plasmaResponse", "scalar", used);
/** E^2 / 2 at the start of the step, less the work that E does on the plasma during it. */
const ENERGY_LEFT = defineCellArray("fieldEnergyLeft", "scalar", used);
/** What the current alone would make of E in the step. */
const AMPERE_E = defineCellArray("ampereE", "polar", {
  isUsed: (model) => hasElectrodes(model.case),
});

/**
 * In the field midE, finds the flow over half a step that leads from the charge as it is to that of
 * the midpoint rule, or to that at the end of the step. It clears the heat of the last step.
 */
const findFlow = defineStage<{ dt: number; to: "midpoint" | "end" }>(
  "findChargeFlow",
  (view, tile, { dt, to }) => {
    const { fields, species, model, memory } = view;
    const [flow, left, response] = [
      memory.open(FLOW),
      memory.open(ENERGY_LEFT),
      memory.open(RESPONSE),
    ];
    const E = new Triple();
    const ampereE = hasElectrodes(model.case) ? memory.open(AMPERE_E) : undefined;
    const midShare = to === "end" ? 2 : 1;
    for (const values of [...flow, response, fields.heat]) {
      values.fill(0, tile.firstCell, tile.endCell);
    }
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      E.load(fields.E, cell);
      if (ampereE) [ampereE[0][cell], ampereE[1][cell], ampereE[2][cell]] = [E.x, E.y, E.z];
      left[cell] = (E.x * E.x + E.y * E.y + E.z * E.z) / 2;
    }
    for (const each of species) {
      const { moments, charge, mass } = each;
      const felt = feltBy(view, each).setStep(dt);
      const perFlux = dt / 2 * charge / model.frequencyRatio;
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        const j = felt.load(fields.midE, cell).flux;
        E.load(fields.midE, cell);
        flow[0][cell] += perFlux * (midShare * j.x - moments.flux[0][cell]);
        flow[1][cell] += perFlux * (midShare * j.y - moments.flux[1][cell]);
        flow[2][cell] += perFlux * (midShare * j.z - moments.flux[2][cell]);
        left[cell] -= 2 * perFlux * (E.x * j.x + E.y * j.y + E.z * j.z);
        response[cell] += charge * charge / mass * Math.max(0, moments.density[cell]);
        if (!ampereE) continue;
        ampereE[0][cell] -= 2 * perFlux * j.x;
        ampereE[1][cell] -= 2 * perFlux * j.y;
        ampereE[2][cell] -= 2 * perFlux * j.z;
      }
    }
  },
);

class Electrostatics {
  readonly laplacian: Laplacian;
  /** Of the normal current: even where charge may pass. */
  readonly parities: Parities[];
  readonly isClosed: boolean;
  readonly hasSources: boolean;
  readonly electrodes?: Electrodes;

  constructor(model: Model) {
    const c = model.case;
    this.laplacian = new Laplacian({ ...model, sides: fieldSides(c) });
    if (hasElectrodes(c)) this.electrodes = new Electrodes(c, this.laplacian);
    this.hasSources = sourcesCharge(c);
    const charged = c.species.filter(({ charge }) => charge !== 0);
    this.parities = model.cells.map((_, axis) => {
      const [lower, upper] = [0, 1].map((side) =>
        charged.some((one) => isOpen(particleSides(c, one)[axis][side])) ? 1 : -1
      );
      return [lower, upper];
    });
    this.isClosed = !this.parities.flat().includes(1);
  }
}

const opened = new WeakMap<Executor, Electrostatics>();

function electrostaticsOf(executor: Executor): Electrostatics {
  if (!opened.has(executor)) opened.set(executor, new Electrostatics(executor.model));
  return opened.get(executor)!;
}

/** E from the charge as it is, with no change of the plasma. */
export async function solveInitialField(executor: Executor, time = 0): Promise<void> {
  const { laplacian, electrodes } = electrostaticsOf(executor);
  await executor.run(findCharge());
  const [[charge]] = await executor.gather(CHARGE);
  const { E, potential } = laplacian.solve(charge, electrodes?.potentials(time));
  executor.scatter(FIELDS.E, E);
  if (isPoisson(executor.model.case)) executor.scatter(POTENTIAL, [potential]);
}

/** What the middle of a step hands to its end, over the whole grid. */
export interface Midpoint extends Instant {
  charge: Float64Array;
  potential: Float64Array;
}

/** After `findCharge` in the middle of the step: sets midE. */
export async function solveMidpointField(executor: Executor, instant: Instant): Promise<Midpoint> {
  const { laplacian, parities, electrodes, hasSources } = electrostaticsOf(executor);
  const { dt, time } = instant;
  const potentials = electrodes?.potentials(time - dt, time);
  const [[charge]] = await executor.gather(CHARGE);
  executor.scatter(FIELDS.midE, laplacian.solve(charge, potentials).E);
  await executor.run(findFlow({ dt, to: "midpoint" }));
  const [flow] = await executor.gather(FLOW);
  const { E, potential } = laplacian.solve(laplacian.afterFlow(charge, flow, parities), potentials);
  executor.scatter(FIELDS.midE, E);
  await executor.run(
    findFlow({ dt, to: "end" }),
    ...hasSources ? [findSourcedCharge(instant)] : [],
  );
  return { ...instant, charge, potential };
}

/**
 * Sets E at the end of the step, and the heat. That is for the charge that the currents and the
 * sources will have made by then, or for the actual charge once convection has caught up.
 */
export async function solveFinalField(
  executor: Executor,
  midpoint: Midpoint,
  from: "prediction" | "charge",
): Promise<void> {
  const { laplacian, parities, isClosed, electrodes, hasSources } = electrostaticsOf(executor);
  const { frequencyRatio, cellVolume } = executor.model;
  const { time, dt } = midpoint;
  if (from === "charge") await executor.run(findCharge());
  const [given, [energyLeft], [response], ...rest] = await executor.gather(
    from === "charge" ? CHARGE : FLOW,
    ENERGY_LEFT,
    RESPONSE,
    ...hasSources ? SOURCED : [],
    ...electrodes ? [AMPERE_E] : [],
  );
  const [early, late] = hasSources ? rest.splice(0, 2).flat() : [];
  const charge = from === "charge"
    ? given[0]
    : laplacian.afterFlow(midpoint.charge, given, parities);
  if (from === "prediction") late?.forEach((value, i) => charge[i] += value);
  const { E, potential } = laplacian.solve(charge, electrodes?.potentials(time));
  executor.scatter(FIELDS.E, E);
  executor.scatter(POTENTIAL, [potential]);

  const sourced = early?.map((value, i) => value + late[i]);
  const energyOf = (sum: number): number => frequencyRatio ** 2 * cellVolume * sum;
  let [surplus, weight] = [0, 0];
  if (sourced) {
    surplus += sourced.reduce((sum, value, i) => sum + value * midpoint.potential[i], 0);
    await executor.run(enterSourcedEnergy(energyOf(surplus)));
  }
  if (electrodes) {
    const flow = E.map((values, axis) => values.map((value, i) => value - rest[0][axis][i]));
    const work = electrodes.work(electrodes.potentials(time - dt, time), flow, sourced);
    surplus = work.reduce((sum, one) => sum + one, surplus);
    await executor.run(enterWork(work.map(energyOf)));
  }
  // Where charge crosses a side, the surplus is an error of that side, and stays in energy_error.
  if (!isClosed) return;
  for (let i = 0; i < response.length; i++) {
    let squared = 0;
    for (let axis = 0; axis < E.length; axis++) squared += E[axis][i] * E[axis][i];
    surplus += energyLeft[i] - squared / 2;
    weight += response[i];
  }
  const share = weight > 0 ? frequencyRatio ** 2 * surplus / weight : 0;
  for (let i = 0; i < response.length; i++) response[i] *= share;
  executor.scatter(FIELDS.heat, [response]);
}
