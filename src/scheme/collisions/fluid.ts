import type { Moments } from "../memory/core_arrays.ts";

/** One species' moments in one cell. */
export class Fluid {
  density = 0;
  readonly velocity = new Float64Array(3);
  /** The mean over the axes; the temperature is the mass times this. */
  variance = 0;

  constructor(readonly dimensions: number) {}

  /** False in a vacuum, and in the ringing around one. Nothing collides there. */
  get isPresent(): boolean {
    return this.density > 0 && this.variance >= 0 && this.variance < Infinity;
  }

  load({ density, flux, speedSquared }: Moments, cell: number): this {
    this.density = density[cell];
    let spread = speedSquared[cell] / this.density;
    for (let axis = 0; axis < this.dimensions; axis++) {
      const velocity = this.velocity[axis] = flux[axis][cell] / this.density;
      spread -= velocity * velocity;
    }
    this.variance = spread / this.dimensions;
    return this;
  }
}

/** What collisions do to one species in one cell, over some time. */
export class Change {
  /** As it was. */
  readonly fluid: Fluid;
  /** The time integral of the frequency; with none, nothing changes. */
  exponent = 0;
  readonly velocityGain = new Float64Array(3);
  varianceGain = 0;
  /** The gain of the integral of |v|^2 f / 2. It follows from the others, but rounds as its partner's loss. */
  energyGain = 0;

  constructor(dimensions: number) {
    this.fluid = new Fluid(dimensions);
  }

  reset(moments: Moments, cell: number): this {
    this.fluid.load(moments, cell);
    const { velocityGain } = this;
    this.exponent = this.varianceGain = this.energyGain = 0;
    velocityGain[0] = velocityGain[1] = velocityGain[2] = 0;
    return this;
  }

  /** The variance as it is now. */
  get variance(): number {
    return this.fluid.variance + this.varianceGain;
  }

  velocity(axis: number): number {
    return this.fluid.velocity[axis] + this.velocityGain[axis];
  }
}
