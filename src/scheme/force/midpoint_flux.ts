import type { Vector } from "../memory/cell_arrays.ts";
import type { Moments } from "../memory/core_arrays.ts";

/** Half the step times the acceleration that a unit field gives the species. */
export function halfKick(
  frequencyRatio: number,
  { charge, mass }: { charge: number; mass: number },
  dt: number,
): number {
  return dt / 2 * frequencyRatio * charge / mass;
}

/** A cell's vector as three numbers. */
export class Triple {
  x = 0;
  y = 0;
  z = 0;

  load(vector: Vector, cell: number): this {
    this.x = vector[0][cell];
    this.y = vector[1][cell];
    this.z = vector[2][cell];
    return this;
  }

  add(vector: Vector, cell: number, factor: number): void {
    this.x += factor * vector[0][cell];
    this.y += factor * vector[1][cell];
    this.z += factor * vector[2][cell];
  }
}

/** Sets `j` to the flux in the middle of the step: j = j0 + alpha (n E + j x B). */
export function midpointFlux(
  { density, flux }: Moments,
  cell: number,
  alpha: number,
  E: Triple,
  B: Triple,
  j: Triple,
): void {
  const kick = alpha * density[cell];
  const x = flux[0][cell] + kick * E.x;
  const y = flux[1][cell] + kick * E.y;
  const z = flux[2][cell] + kick * E.z;
  const bx = alpha * B.x;
  const by = alpha * B.y;
  const bz = alpha * B.z;
  const along = x * bx + y * by + z * bz;
  const scale = 1 / (1 + bx * bx + by * by + bz * bz);
  j.x = scale * (x + y * bz - z * by + along * bx);
  j.y = scale * (y + z * bx - x * bz + along * by);
  j.z = scale * (z + x * by - y * bx + along * bz);
}
