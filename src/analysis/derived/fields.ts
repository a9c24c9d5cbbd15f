// Quantities of the fields, and of all species together.

import { fieldSides, wallsOf } from "../../case/boundaries.ts";
import type { Store } from "../../store/types.ts";
import { atEnd, AXES, boxSides } from "../box.ts";
import type { Parities } from "../unfold.ts";
import { addUp, antiderivative } from "./calculus.ts";
import type { Derived, Frame } from "./frame.ts";

/** The factor between a squared field and its energy density. */
export function energyWeight(store: Store): number {
  return store.attributes.case.fields.frequency_ratio ** 2 / 2;
}

async function energyDensity(frame: Frame, field: "E" | "B"): Promise<Float64Array> {
  const weight = energyWeight(frame.store);
  return addUp((await frame.vector(field)).map((part) => part.map((value) => weight * value ** 2)));
}

function ofEachSpecies(frame: Frame, name: string): Promise<Float64Array[]> {
  return Promise.all(frame.store.species.map((species) => frame.read(name, species)));
}

async function chargeDensity(frame: Frame): Promise<Float64Array> {
  const { species } = frame.store.attributes.case;
  const densities = await ofEachSpecies(frame, "density");
  return addUp(densities.map((density, s) => density.map((value) => species[s].charge * value)));
}

/** The potential of the part of E that has no curl, zero at the first conductor or wall. */
async function potential(frame: Frame): Promise<Float64Array> {
  const sides = boxSides(frame.store);
  const field = (await frame.vector("E")).slice(0, sides.length);
  const kinds = fieldSides(frame.store.attributes.case);
  const parities = kinds.map((ends) =>
    ends.map((kind) => kind === "conductor" ? -1 : 1)
  ) as Parities;
  const gradient = field.map((component) => component.map((value) => -value));
  const values = antiderivative(gradient, sides, parities, (axis) => !sides[axis].periodic);
  const walls = wallsOf(frame.store.attributes.case);
  const ground = walls.find(({ axis, side }) => parities[axis][side] < 0) ?? walls[0];
  if (!ground) return values;
  const wall = atEnd(values, sides, ground.axis, ground.side);
  const offset = wall.reduce((sum, value) => sum + value) / wall.length;
  return values.map((value) => value - offset);
}

/** A, with B_x = dA/dy and B_y = -dA/dx, and a mean of zero. */
export async function fluxFunction(frame: Frame): Promise<Float64Array> {
  const sides = boxSides(frame.store);
  const [alongX, alongY] = await frame.acting("B");
  const gradient = [alongY.map((value) => -value), alongX];
  return antiderivative(gradient, sides, sides.map(() => [1, 1]), () => true);
}

export function needsPlane(store: Store): string | false {
  return store.attributes.case.domain.cells.length !== 2 && "a box of two dimensions";
}

const needsSpecies = (store: Store): string | false => store.species.length === 0 && "a species";
const ofCell = { perSpecies: false, pointwise: true };

export const FIELD_QUANTITIES: Record<string, Derived> = {
  charge_density: { ...ofCell, needs: needsSpecies, compute: chargeDensity },
  ...Object.fromEntries(AXES.map((axis): [string, Derived] => [`J_${axis}`, {
    ...ofCell,
    needs: (store) => !(`current_${axis}` in store.arrays) && `a species that moves along ${axis}`,
    compute: async (frame) => addUp(await ofEachSpecies(frame, `current_${axis}`)),
  }])),
  electric_energy: { ...ofCell, compute: (frame) => energyDensity(frame, "E") },
  magnetic_energy: { ...ofCell, compute: (frame) => energyDensity(frame, "B") },
  potential: { perSpecies: false, pointwise: false, compute: potential },
  flux_function: { perSpecies: false, pointwise: false, needs: needsPlane, compute: fluxFunction },
};
