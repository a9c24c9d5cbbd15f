// The first cell whose state is unphysical is found with a global maximum, so all layouts agree on it.
import { coordinatesOf } from "../domain/cell_tables.ts";
import type { PatchTile } from "../domain/patch.ts";
import { product, ravel, unravel } from "../domain/tiles.ts";
import type { Model } from "./model.ts";
import { MAXIMUM } from "./slots.ts";
import type { Workbench } from "./workbench.ts";

/** A later kind outranks an earlier one, which it may have caused. */
export const FAULT = { field: 0, distribution: 1, temperature: 2, density: 3 } as const;

export function reportFault(
  { model, tally }: Workbench,
  tile: PatchTile,
  cell: number,
  kind: number,
  species = 0,
): void {
  const cells = product(model.cells);
  const fromEnd = cells - 1 - ravel(coordinatesOf(tile, cell), model.cells);
  tally.raise(
    MAXIMUM.fault,
    1 + ravel([species, fromEnd, kind], [model.species.length + 1, cells, 4]),
  );
}

export function describeFault(model: Model, code: number, time: number): string {
  const cells = product(model.cells);
  const [index, fromEnd, kind] = unravel(code - 1, [model.species.length + 1, cells, 4]);
  const cell = unravel(cells - 1 - fromEnd, model.cells);
  const position = cell.map((place, axis) =>
    Number(((place + 0.5) * model.spacing[axis]).toPrecision(4))
  );
  const where = `at t = ${Number(time.toPrecision(6))} in cell (${cell.join(", ")}), ` +
    `position (${position.join(", ")})`;
  const smallerStep = model.case.time.step === undefined
    ? "a smaller time.cfl"
    : "a smaller time.step";
  if (kind === FAULT.field) return `the fields are not finite ${where}; try ${smallerStep}`;
  const { name, spec, filter } = model.species[index];
  const what = [
    `the distribution of species "${name}" is not finite`,
    `the temperature of species "${name}" is not positive`,
    `the density of species "${name}" is not positive`,
  ][kind - 1];
  const mends = [
    ...(model.isFirstOrder ? ['method.integrator = "rk3"'] : []),
    spec.local ? 'method.basis = "uniform"' : "a higher method.order or basis_temperature",
    filter ? "a stronger method.filter" : "method.filter = { rate = 10, power = 36 }",
    "more domain.cells",
  ];
  return `${what} ${where}; try ${mends.join(", ")} or ${smallerStep}`;
}
