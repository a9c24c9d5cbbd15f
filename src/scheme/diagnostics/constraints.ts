// How well the fields obey Gauss's law and div B = 0.
import { product } from "../../domain/tiles.ts";
import { chargeIn } from "../fields/residual.ts";
import { SCRATCH } from "../memory/core_arrays.ts";
import { defineSums, type Reduction } from "../memory/reductions.ts";
import { perThread } from "../thread_view.ts";
import type { Diagnostic } from "./diagnostic.ts";

const RESIDUAL = defineSums("squaredResidual");
const CHARGE = defineSums("squaredCharge");
const DIV_B = defineSums("squaredDivB");
const HEAT = defineSums("cleaningHeat");

const findCharges = perThread((view) =>
  view.memory.kernels.overCells(
    "plain charge",
    (k) => k.write(view.memory.open(SCRATCH)[0], chargeIn(k, view)),
  )
);

export const constraints: Diagnostic = {
  columns: () => ({
    scalars: {
      gauss_error: "rms residual of Gauss's law, as a charge density",
      div_b_error: "rms of div B",
      charge_rms: "rms charge density",
      cleaning_heat: "energy that Gauss cleaning and field damping have moved from E to the plasma",
    },
  }),
  measure(view, tile) {
    const { memory, differences, fields: { residual, midB, heat } } = view;
    const scratch = memory.open(SCRATCH)[0];
    memory.sums(RESIDUAL).addSquares(0, residual, tile);
    memory.sums(HEAT).addCells(0, heat, tile);
    findCharges(view)(tile);
    memory.sums(CHARGE).addSquares(0, scratch, tile);
    if (view.model.maxwell === "none") return;
    differences.divergence(midB, "axial", tile, scratch);
    // At a wall the difference would count the normal B that ends on it.
    for (const cell of differences.nearWall(tile)) scratch[cell] = 0;
    memory.sums(DIV_B).addSquares(0, scratch, tile);
  },
  report({ model, totals, carried, row: { scalars } }) {
    const rms = (squares: Reduction<"sums">): number =>
      Math.sqrt(totals.sum(squares) / product(model.cells));
    carried.cleaning_heat = (carried.cleaning_heat ?? 0) + model.cellVolume * totals.sum(HEAT);
    scalars.gauss_error = model.frequencyRatio * rms(RESIDUAL);
    scalars.div_b_error = rms(DIV_B);
    scalars.charge_rms = rms(CHARGE);
    scalars.cleaning_heat = carried.cleaning_heat;
  },
};
