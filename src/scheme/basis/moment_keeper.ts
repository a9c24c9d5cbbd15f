// How a basis reads and sets the conserved moments of a cell. It gives formulas, which join
// those of an operator in one program.
import type { RecordLoop } from "../../kernels/cells/cell_kernels.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { BasisParts, GainFormulas, MomentFormulas } from "./basis.ts";

export abstract class MomentKeeper implements MomentFormulas {
  readonly #programs: Partial<Record<"recentre" | "read", RecordLoop>> = {};

  constructor(protected readonly parts: BasisParts) {}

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
}
