// How well the fields obey Gauss's law and div B = 0.
import { product } from "../../domain/tiles.ts";
import { chargeAt } from "../fields/residual.ts";
import { defineSums, type Reduction } from "../memory/reductions.ts";
import type { Diagnostic } from "./diagnostic.ts";

const RESIDUAL = defineSums("squaredResidual");
const CHARGE = defineSums("squaredCharge");
const DIV_B = defineSums("squaredDivB");
const HEAT = defineSums("cleaningHeat");

export const constraints: Diagnostic = {
  columns: () => ({
    scalars: {
      gauss_error: "rms residual of Gauss's law, as a charge density",
      div_b_error: "rms of div B",
      charge_rms: "rms charge density",
      cleaning_heat: "energy that the cleaning of Gauss's law has moved from E to the plasma",
    },
  }),
  measure(view, tile) {
    const { memory, grid, fields: { residual, midB, heat } } = view;
    const [residuals, charges, divBs] = [RESIDUAL, CHARGE, DIV_B].map((sum) => memory.sums(sum));
    const isMagnetic = view.model.maxwell !== "none";
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      const charge = chargeAt(view, cell);
      residuals.add(0, residual[cell] * residual[cell]);
      charges.add(0, charge * charge);
      // At a wall the difference would count the normal B that ends on it.
      if (!isMagnetic || grid.isNearWall(cell)) continue;
      const divB = grid.divergence(midB, "axial", cell);
      divBs.add(0, divB * divB);
    }
    memory.sums(HEAT).addCells(0, heat, tile);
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
