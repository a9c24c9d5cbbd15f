import { product, unravel } from "../../domain/tiles.ts";
import { relaxes } from "../collisions/kernel_needs.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";
import { expanderOf } from "./expand.ts";
import { cellCentre } from "./profiles.ts";
import { UnfoldedBox } from "./unfolded.ts";

/** Points along each axis; a prime, which few perturbations repeat with. */
const POINTS = 7;
/** The largest departure of a point from the mean, as a share of the squared norm. */
const LARGEST_DEPARTURE = 0.01;

/**
 * The mean initial coefficients of a species for each unit of density, if it is nearly the same
 * everywhere. It follows from the case alone, so it is alike on all threads and after a resume.
 */
export function equilibriumOf(
  view: ThreadView,
  species: SpeciesView,
): Float64Array | undefined {
  const { records, basis, indices, index } = species;
  const { model } = view;
  // Collisions and sources change it on purpose.
  if (relaxes(model.case, model.case.species[index])) return undefined;
  const expand = expanderOf(view, species);
  const counts = model.cells.map((cells) => cells > 1 ? POINTS : 1);
  const [stored, normal, squares] = [0, 1, 2].map(() => new Float64Array(indices.count));
  const box = new UnfoldedBox(model.case);
  let particles = 0;
  for (let point = 0; point < product(counts); point++) {
    const cell = unravel(point, counts)
      .map((place, axis) => (place + 0.5) / counts[axis] * box.cells[axis] - 0.5);
    records.clear(records.spare(0));
    const expansion = records.lane(records.spare(0), 0);
    particles += expand(expansion, cellCentre(model.case, box.fold(cell).place));
    for (let i = 0; i < indices.count; i++) stored[i] += expansion.get(i);
    basis.orthonormal(expansion).forEach((value, i) => {
      normal[i] += value;
      squares[i] += value * value;
    });
  }
  // With its mirror image, the plasma has no odd orders along the normal.
  for (const axis of species.mirrored) {
    indices.exponent[axis].forEach((order, i) => {
      if (order % 2 === 1) stored[i] = normal[i] = 0;
    });
  }
  const ofMean = normal.reduce((sum, value) => sum + value * value, 0) / product(counts);
  const isUniform = squares.reduce((sum, value) => sum + value) < (1 + LARGEST_DEPARTURE) * ofMean;
  return isUniform ? stored.map((value) => value / particles) : undefined;
}
