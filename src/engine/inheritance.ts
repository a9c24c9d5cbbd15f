// Fills a node's memory from the checkpoint of another run, on another grid and in other bases.
import { isPeriodic } from "../case/boundaries.ts";
import type { Box } from "../domain/boxes.ts";
import { refine, type RefinedAxis } from "../domain/refinement.ts";
import { product, type Tile } from "../domain/tiles.ts";
import { rangeOfMaxwellian } from "../scheme/adaptation/follow.ts";
import { inheritedShape, savedBasis, type Span } from "../scheme/adaptation/inherited.ts";
import { type BasisPlan, describeChange } from "../scheme/adaptation/review.ts";
import { carryShape } from "../scheme/basis/carried_shape.ts";
import { inheritedValues } from "../scheme/branch.ts";
import type { Model } from "../scheme/model.ts";
import { inColumnsOf } from "../scheme/saved_fields.ts";
import type { Assembly } from "./assembly.ts";
import { conversion, SavedRecords } from "./saved_records.ts";
import type { Link, Parent } from "./types.ts";
import { stateArrays } from "./variables.ts";

/** In a cell with less than this share of the mean density, the moments may be noise. */
const THINNEST = 1e-3;

/** The running values of the new run, with the bases that differ from those of its case. */
export async function inheritBases(
  model: Model,
  parent: Parent,
  tiles: Tile[],
  link?: Link,
): Promise<BasisPlan> {
  const plan: BasisPlan = { changes: [], carried: inheritedValues(parent.clock) };
  for (const [index, species] of model.species.entries()) {
    const shape = await inheritedShape(
      savedBasis(parent.case.species[index], index, parent.clock.carried),
      species,
      model.cells.length,
      () => measureSpan(model, parent, index, tiles, link),
    );
    const differs = (key: "orders" | "centre" | "variance"): boolean =>
      shape[key].some((value, axis) => value !== species.shape[key][axis]);
    const isSwitch = shape.symmetric !== species.shape.symmetric;
    if (!isSwitch && !(["orders", "centre", "variance"] as const).some(differs)) continue;
    carryShape(plan.carried, index, shape);
    const kind = isSwitch ? "switch" : shape.symmetric && differs("variance") ? "widen" : "move";
    plan.changes.push(describeChange(species, { kind, shape }));
  }
  return plan;
}

/** Projects the parent's cells on the assembly's bases, and interpolates them onto its grid. */
export async function inheritState({ executor, slabs }: Assembly, parent: Parent): Promise<void> {
  const { model, patch } = executor.view;
  const axes = refinedAxes(model, parent);
  for (const { name, width, species: index } of stateArrays(model)) {
    const species = index === undefined ? undefined : model.species[index];
    const records = species && new SavedRecords(species.shape, species.spec.local);
    const convert = records &&
      conversion(savedRecords(parent, index!), records, product(parent.case.domain.cells));
    const read = async (box: Box): Promise<Float64Array<ArrayBuffer>> => {
      const values = await parent.read(name, box);
      if (!species) return inColumnsOf(model.case, parent.case, values);
      return convert?.(values) ?? values;
    };
    for (const tile of patch.tiles) {
      const values = await refine(axes, tile, width, read, records?.admissible);
      slabs.writeState(name, { tile, from: 0, count: width }, values);
    }
  }
}

function refinedAxes(model: Model, parent: Parent): RefinedAxis[] {
  return model.cells.map((fine, axis) => ({
    fine,
    coarse: parent.case.domain.cells[axis],
    isPeriodic: isPeriodic(model.case, axis),
  }));
}

function savedRecords(parent: Parent, index: number): SavedRecords {
  const { shape, isLocal } = savedBasis(parent.case.species[index], index, parent.clock.carried);
  return new SavedRecords(shape, isLocal);
}

/** The range that holds the Maxwellian of each of the parent's cells; alike on every node. */
async function measureSpan(
  model: Model,
  parent: Parent,
  index: number,
  tiles: Tile[],
  link?: Link,
): Promise<Span> {
  const [records, axes] = [savedRecords(parent, index), refinedAxes(model, parent)];
  const { orders } = model.species[index].shape;
  const meanDensity = parent.clock.carried[`particles_${index}`] /
    product(model.case.domain.length);
  // For each axis, how far it reaches downwards and upwards.
  let reach: Float64Array = new Float64Array(2 * orders.length).fill(-Infinity);
  for (const tile of tiles) {
    const coarse = (cell: number, d: number): number => cell * axes[d].coarse / axes[d].fine;
    const origin = tile.origin.map((cell, d) => Math.floor(coarse(cell, d)));
    const size = tile.size.map((count, d) =>
      Math.ceil(coarse(tile.origin[d] + count, d)) - origin[d]
    );
    for (const cell of records.cells(await parent.read(`species_${index}`, { origin, size }))) {
      const { density, velocity, pressure } = records.momentsOf(cell);
      if (!(density > THINNEST * meanDensity)) continue;
      orders.forEach((order, d) => {
        const range = rangeOfMaxwellian(order) * Math.sqrt(Math.max(0, pressure[d][d] / density));
        reach[2 * d] = Math.max(reach[2 * d], range - velocity[d]);
        reach[2 * d + 1] = Math.max(reach[2 * d + 1], range + velocity[d]);
      });
    }
  }
  reach = await link?.reduce(reach, (a, b) => a.map((value, i) => Math.max(value, b[i]))) ?? reach;
  return orders.map((_, d) => [-reach[2 * d], reach[2 * d + 1]]);
}
