// How a basis reads and sets the conserved moments of a cell. It gives formulas, which can join
// those of an operator in one program, or run on their own for an operator that is TypeScript.
import type { RecordLoop } from "../../kernels/cells/cell_kernels.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { BasisParts, Gain, GainFormulas, MomentFormulas } from "./basis.ts";

/** Where a gain lies among the vectors that TypeScript hands over. */
const GAIN = { flux: 0, work: 3, heat: 6, particles: 7, count: 8 };

export abstract class MomentKeeper implements MomentFormulas {
  readonly #gains: Float64Array;
  readonly #programs: Partial<Record<"recentre" | "read" | "expect" | "meet", RecordLoop>> = {};

  constructor(protected readonly parts: BasisParts) {
    this.#gains = parts.records.vectors("gains", GAIN.count);
  }

  abstract read<Given>(k: OverRecord<Given>): void;
  abstract expect<Given>(k: OverRecord<Given>, gain: GainFormulas): void;
  abstract meet<Given>(k: OverRecord<Given>): void;
  protected moveToPlasma?(k: OverRecord): void;

  recentre(group: number, end = group + 1): void {
    if (!this.moveToPlasma) return;
    this.#programs.recentre ??= this.parts.records.program(
      "recentre",
      (k) => this.moveToPlasma!(k),
    );
    this.#programs.recentre(group, end);
  }

  readMoments(group: number, end = group + 1): void {
    this.#programs.read ??= this.parts.records.program("read", (k) => {
      k.everySlotWrites = true;
      this.read(k);
    });
    this.#programs.read(group, end);
  }

  expectGains(group: number, gains: readonly Gain[]): void {
    const values = this.#gains;
    const lanes = gains.length;
    for (let lane = 0; lane < lanes; lane++) {
      const { flux, work, heat, particles } = gains[lane];
      for (let axis = 0; axis < 3; axis++) {
        values[(GAIN.flux + axis) * lanes + lane] = flux[axis];
        values[(GAIN.work + axis) * lanes + lane] = work[axis];
      }
      values[GAIN.heat * lanes + lane] = heat;
      values[GAIN.particles * lanes + lane] = particles;
    }
    this.#programs.expect ??= this.parts.records.program("expect", (k) => {
      const at = (index: number): Value => k.byLane(values, index);
      const [flux, work] = [GAIN.flux, GAIN.work].map((first) =>
        [0, 1, 2].map((d) => at(first + d))
      );
      this.expect(k, { flux, work, heat: at(GAIN.heat), particles: at(GAIN.particles) });
    });
    this.#programs.expect(group, group + 1);
  }

  meetGains(group: number): void {
    this.#programs.meet ??= this.parts.records.program("meet", (k) => this.meet(k));
    this.#programs.meet(group, group + 1);
  }
}
