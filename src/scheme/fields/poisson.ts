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
import { type CellArray, defineCellArray } from "../memory/cell_arrays.ts";
import { FIELDS } from "../memory/core_arrays.ts";
import type { Model } from "../model.ts";
import { defineStage } from "../stage.ts";
import type { Parities } from "./axis_modes.ts";
import { Electrodes, enterWork, hasElectrodes } from "./electrodes.ts";
import { Laplacian } from "./laplacian.ts";
import { CHARGE, findCharge } from "./residual.ts";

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
 * the midpoint rule, or to that at the end of the step.
 */
const findFlow = defineStage<{ dt: number; time: number; to: "midpoint" | "end" }>(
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
    for (const values of [...flow, response]) values.fill(0, tile.firstCell, tile.endCell);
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
  readonly electrodes?: Electrodes;

  constructor(model: Model) {
    const c = model.case;
    this.laplacian = new Laplacian({ ...model, sides: fieldSides(c) });
    if (hasElectrodes(c)) this.electrodes = new Electrodes(c, this.laplacian);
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

/**
 * After `findCharge` in the middle of the step: sets midE. If convection is to stay behind, this
 * also sets the heat, and E for the charge that the currents will have made at the end.
 */
export async function solveElectrostatic(
  executor: Executor,
  instant: Instant,
  isLagging: boolean,
): Promise<void> {
  const { laplacian, parities, electrodes } = electrostaticsOf(executor);
  const { dt, time } = instant;
  const potentials = electrodes?.potentials(time - dt, time);
  const [[charge]] = await executor.gather(CHARGE);
  executor.scatter(FIELDS.midE, laplacian.solve(charge, potentials).E);
  await executor.run(findFlow({ dt, time, to: "midpoint" }));
  const [toMidpoint] = await executor.gather(FLOW);
  const atMidpoint = laplacian.afterFlow(charge, toMidpoint, parities);
  executor.scatter(FIELDS.midE, laplacian.solve(atMidpoint, potentials).E);
  await executor.run(findFlow({ dt, time, to: "end" }));
  if (!isLagging) return executor.scatter(FIELDS.heat, [new Float64Array(charge.length)]);
  await finishField(executor, instant, FLOW, (flow) => laplacian.afterFlow(charge, flow, parities));
}

/** Once convection has caught up: sets E for that very charge, and the heat. */
export async function finishElectrostatic(executor: Executor, instant: Instant): Promise<void> {
  await executor.run(findCharge());
  await finishField(executor, instant, CHARGE, ([charge]) => charge);
}

/** The charge at the end of the step follows from `array`, which is gathered with all else. */
async function finishField(
  executor: Executor,
  { time, dt }: Instant,
  array: CellArray,
  chargeOf: (components: Float64Array[]) => Float64Array,
): Promise<void> {
  const { laplacian, isClosed, electrodes } = electrostaticsOf(executor);
  const { frequencyRatio, cellVolume } = executor.model;
  const [components, [energyLeft], [response], ampereE] = await executor
    .gather(array, ENERGY_LEFT, RESPONSE, ...electrodes ? [AMPERE_E] : []);
  const { E, potential } = laplacian.solve(chargeOf(components), electrodes?.potentials(time));
  executor.scatter(FIELDS.E, E);
  executor.scatter(POTENTIAL, [potential]);
  let [surplus, weight] = [0, 0];
  if (electrodes) {
    const flow = E.map((values, axis) => values.map((value, i) => value - ampereE[axis][i]));
    const work = electrodes.work(electrodes.potentials(time - dt, time), flow);
    surplus = work.reduce((sum, one) => sum + one);
    await executor.run(enterWork(work.map((one) => frequencyRatio ** 2 * cellVolume * one)));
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
