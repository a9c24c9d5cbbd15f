// The fastest processes in the box, which limit the next step.
import { hasOwnFields } from "../../case/sections/applied.ts";
import { defineMaxima } from "../memory/reductions.ts";
import type { Diagnostic } from "./diagnostic.ts";

const CROSSING_RATE = defineMaxima("crossingRate");
const FREQUENCY = defineMaxima("frequency");

export const rates: Diagnostic = {
  measure({ species, memory, model, fields: { B: [x, y, z] } }, tile) {
    const ratio = model.frequencyRatio;
    const oscillates = hasOwnFields(model.case);
    const isMagnetic = model.maxwell !== "none";
    let [crossingRate, squared] = [0, 0];
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      const magnetic = isMagnetic ? x[cell] * x[cell] + y[cell] * y[cell] + z[cell] * z[cell] : 0;
      let plasma = 0;
      for (let s = 0; s < species.length; s++) {
        const { charge, mass, moments } = species[s];
        const perMass = charge / mass;
        plasma += charge * perMass * moments.density[cell];
        squared = Math.max(squared, ratio * ratio * perMass * perMass * magnetic);
        crossingRate = Math.max(crossingRate, moments.crossingRate[cell]);
      }
      if (oscillates) squared = Math.max(squared, plasma);
    }
    memory.maxima(CROSSING_RATE).raise(0, crossingRate);
    memory.maxima(FREQUENCY).raise(0, Math.sqrt(squared));
  },
  report({ totals, carried }) {
    carried.crossing_rate = totals.maximum(CROSSING_RATE);
    carried.frequency = totals.maximum(FREQUENCY);
  },
};
