import type { Wall } from "../../case/boundaries.ts";
import type { Expansion } from "../memory/records.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";

/**
 * Sets the ghosts beyond a wall. They come nearest first, and hold copies of their mirror images:
 * the first that of the cell which touches the wall, and which lies at `place` in the grid.
 */
export type SetGhosts = (ghosts: readonly Expansion[], place: readonly number[]) => void;

/** A kind of wall. It is asked once for each thread, species and wall, and again for a new basis. */
export type GhostRule = (view: ThreadView, species: SpeciesView, wall: Wall) => SetGhosts;
