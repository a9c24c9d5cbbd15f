import { createHash } from "node:crypto";

/** Random numbers that depend on a name alone. */
export class Random {
  #draws = 0;

  constructor(readonly name: string) {}

  uniform(low = 0, high = 1): number {
    const digest = createHash("sha256").update(`${this.name}/${this.#draws++}`).digest();
    return low + (high - low) * digest.readUInt32BE(0) / 2 ** 32;
  }

  logUniform(low: number, high: number): number {
    return low * (high / low) ** this.uniform();
  }

  chance(probability: number): boolean {
    return this.uniform() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.uniform(0, choices.length))];
  }
}
