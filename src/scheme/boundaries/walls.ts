// The ghosts beyond the sides that are not periodic.
import { isOpen, type ParticleBoundary, particleSides, wallsOf } from "../../case/boundaries.ts";
import type { PatchTile } from "../../domain/patch.ts";
import type { StencilWeights } from "../../hermite/convection.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import { copy } from "./copy.ts";
import { absorb, inflow } from "./inflow.ts";
import { reflect } from "./reflect.ts";
import type { GhostRule } from "./rule.ts";
import { WallFlux } from "./wall_flux.ts";

const RULES: Record<Exclude<ParticleBoundary, "periodic">, GhostRule> = {
  reflect,
  absorb,
  inflow,
  copy,
};

const wallsFor = perSpecies((view, species) => {
  const c = view.model.case;
  return wallsOf(c).map((wall, place) => {
    const kind = particleSides(c, c.species[species.index])[wall.axis][wall.side];
    return {
      ...wall,
      setGhosts: RULES[kind as keyof typeof RULES](view, species, wall),
      flux: isOpen(kind) ? new WallFlux(view, species, wall, place) : undefined,
    };
  });
});

/**
 * Once for each sweep, when the tile's ghosts have been copied. `weights` are those of the sweep,
 * from which follows what crosses an open side; only mirrors can do without.
 */
export function applyWalls(
  view: ThreadView,
  species: SpeciesView,
  tile: PatchTile,
  along: number,
  weights?: StencilWeights,
): void {
  for (const { axis, side, setGhosts, flux } of wallsFor(view, species)) {
    if (axis !== along) continue;
    species.ghosts.beyondWall(tile, axis, side, (line, isCounted) => {
      if (isCounted) flux?.count(line.ghosts, "inside", weights!);
      setGhosts(line);
      if (isCounted) flux?.count(line.ghosts, "outside", weights!);
    });
  }
}
