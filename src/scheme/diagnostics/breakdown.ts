import { RunError } from "../../errors.ts";
import { higherOrder } from "../warnings/warning.ts";
import type { Diagnostic } from "./diagnostic.ts";

/** As a share of the total energy. */
const LOWEST_KINETIC = -0.1;

/**
 * An order far too low leaves negative lobes in the symmetric basis. Mending their moments could
 * feed the fields for ever, out of a negative kinetic energy, so that ends the run.
 */
export const breakdown: Diagnostic = {
  report({ model, row, time }) {
    model.species.forEach(({ name, adapts }, s) => {
      if (!(adapts && row.species.kinetic[s] < LOWEST_KINETIC * Math.abs(row.scalars.total))) {
        return;
      }
      throw new RunError(
        `at t = ${
          Number(time.toPrecision(6))
        } the kinetic energy of species "${name}" is negative, ` +
          `so its order is far too low; set ${higherOrder(model, s, 3)}`,
      );
    });
  },
};
