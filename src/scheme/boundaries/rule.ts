import type { Wall } from "../../case/boundaries.ts";
import type { WallLine } from "../memory/ghost_records.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";

/**
 * A kind of wall: it gives the function that sets the ghosts of a line. It is asked once for each
 * thread, species and wall, and again when the species' basis changes.
 */
export type GhostRule = (
  view: ThreadView,
  species: SpeciesView,
  wall: Wall,
) => (line: WallLine) => void;
