// What has left the box by each side that is not periodic. What has entered counts as negative.
import { wallsOf } from "../../case/boundaries.ts";
import { LOST } from "../boundaries/wall_flux.ts";
import { accumulate } from "../carried.ts";
import { ELECTRODE_WORK } from "../fields/electrodes.ts";
import { openAxes, openEntries, wallCurl } from "../fields/open_sides.ts";
import { defineSums } from "../memory/reductions.ts";
import type { BudgetTerm, Report } from "./diagnostic.ts";

/** By wall: the products of its term in curl E with these fields. */
const [WITH_MID_B, WITH_B, WITH_CURL] = ["MidB", "B", "CurlE"].map((name) =>
  defineSums(
    `wallCurlTimes${name}`,
    (model) => openAxes(model).length && wallsOf(model.case).length,
  )
);

export const crossings: BudgetTerm = {
  columns(c) {
    const perWall = (quantities: Record<string, string>): Record<string, string> =>
      Object.fromEntries(
        wallsOf(c).flatMap(({ name }) =>
          Object.entries(quantities).map(([quantity, words]) => [
            `${quantity}_out_${name}`,
            `${words} left by the side ${name}, less what has entered`,
          ])
        ),
      );
    return {
      scalars: perWall({
        charge: "charge that has",
        field_energy: "energy of the fields that has",
      }),
      species: perWall({ particles: "particles that have", energy: "kinetic energy that has" }),
    };
  },
  measure(view, tile) {
    if (openAxes(view.model).length === 0) return;
    const { memory, fields: { midB, B, curlE } } = view;
    for (const entry of openEntries(view, tile)) {
      const [{ wall, component, cell }, term] = [entry, wallCurl(view, entry)];
      memory.sums(WITH_MID_B).add(wall, term * midB[component][cell]);
      memory.sums(WITH_B).add(wall, term * B[component][cell]);
      memory.sums(WITH_CURL).add(wall, term * curlE[component][cell]);
    }
  },
  gains(report) {
    const { model, totals, carried, row } = report;
    const walls = wallsOf(model.case);
    if (walls.length === 0) return {};
    const gained = { energy: 0, particles: model.species.map(() => 0) };
    walls.forEach(({ name }, wall) => {
      const [particles, energy] = LOST.map((sums) =>
        model.species.map((_, s) =>
          model.cellVolume * totals.sum(sums, wall * model.species.length + s)
        )
      );
      const field = poyntingLoss(report, wall) -
        (ELECTRODE_WORK.count(model) && totals.sum(ELECTRODE_WORK, wall));
      gained.energy -= energy.reduce((sum, lost) => sum + lost, field);
      particles.forEach((lost, s) => gained.particles[s] -= lost);
      const allParticles = particles.map((lost, s) =>
        accumulate(carried, `particles_out_${name}_${s}`, lost)
      );
      row.species[`particles_out_${name}`] = allParticles;
      row.species[`energy_out_${name}`] = energy.map((lost, s) =>
        accumulate(carried, `energy_out_${name}_${s}`, lost)
      );
      row.scalars[`charge_out_${name}`] = model.species
        .reduce((sum, { charge }, s) => sum + charge * allParticles[s], 0);
      row.scalars[`field_energy_out_${name}`] = accumulate(
        carried,
        `field_energy_out_${name}`,
        field,
      );
    });
    return gained;
  },
};

/**
 * The midpoint B times the wall's term. Scheme II takes the mean of that term at both ends of the
 * step; with the first, the midpoint B is B - (dt / 2) curl E as the last step left them.
 */
function poyntingLoss({ model, totals, carried, dt }: Report, wall: number): number {
  if (WITH_B.count(model) === 0) return 0;
  const scale = dt * model.frequencyRatio ** 2 * model.cellVolume;
  const atEnd = totals.sum(WITH_MID_B, wall);
  if (model.maxwell === "implicit") return scale * atEnd;
  const atStart = (carried[`wall_b_${wall}`] ?? 0) - dt / 2 * (carried[`wall_curl_${wall}`] ?? 0);
  carried[`wall_b_${wall}`] = totals.sum(WITH_B, wall);
  carried[`wall_curl_${wall}`] = totals.sum(WITH_CURL, wall);
  return scale * (atStart + atEnd) / 2;
}
