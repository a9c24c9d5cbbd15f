// The fastest processes in the box, which limit the next step.
import { hasOwnFields } from "../../case/sections/applied.ts";
import type { PatchTile } from "../../domain/patch.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { Scalar } from "../memory/cell_arrays.ts";
import { SCRATCH } from "../memory/core_arrays.ts";
import { defineMaxima } from "../memory/reductions.ts";
import { perThread } from "../thread_view.ts";
import type { Diagnostic } from "./diagnostic.ts";

const CROSSING_RATE = defineMaxima("crossingRate");
const FREQUENCY = defineMaxima("frequency");

/** Leaves each cell's crossing rate and its largest squared frequency in the scratch arrays. */
const findRates = perThread(({ species, memory, model, fields }) =>
  memory.kernels.overCells("rates", (k) => {
    const ratio = model.frequencyRatio;
    const largest = (values: Value[]): Value => values.reduce((a, b) => k.of`max(${a}, ${b})`, 0);
    const B = fields.B.map((values) => model.maxwell === "none" ? 0 : k.read(values));
    const magnetic = k.sum(B.map((value) => k.of`${value} * ${value}`));
    const squares: Value[] = species.map(({ charge, mass }) =>
      k.of`${ratio * ratio * (charge / mass) * (charge / mass)} * ${magnetic}`
    );
    if (hasOwnFields(model.case)) {
      squares.push(
        k.sum(
          species.map(({ charge, mass, moments }) =>
            k.of`${charge * (charge / mass)} * ${k.read(moments.density)}`
          ),
        ),
      );
    }
    const [crossingRate, squared] = memory.open(SCRATCH);
    k.write(crossingRate, largest(species.map(({ moments }) => k.read(moments.crossingRate))));
    k.write(squared, largest(squares));
  })
);

function largestIn(values: Scalar, { firstCell, endCell }: PatchTile): number {
  let largest = 0;
  for (let cell = firstCell; cell < endCell; cell++) {
    if (values[cell] > largest) largest = values[cell];
  }
  return largest;
}

export const rates: Diagnostic = {
  measure(view, tile) {
    const { memory } = view;
    const [crossingRate, squared] = memory.open(SCRATCH);
    findRates(view)(tile);
    memory.maxima(CROSSING_RATE).raise(0, largestIn(crossingRate, tile));
    memory.maxima(FREQUENCY).raise(0, Math.sqrt(largestIn(squared, tile)));
  },
  report({ totals, carried }) {
    carried.crossing_rate = totals.maximum(CROSSING_RATE);
    carried.frequency = totals.maximum(FREQUENCY);
  },
};
