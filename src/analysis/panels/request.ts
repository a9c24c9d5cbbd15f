import type { Window } from "../fit.ts";
import type { Slice } from "../selection.ts";

/** What to show. Each kind of figure has a default for what is left out. */
export interface Request extends Window {
  quantity?: string[];
  species?: string;
  /** The frames nearest to these times are shown. */
  time?: number[];
  slice?: Slice;
  fieldLines?: boolean;
  /** Hears of reasons not to trust the figure. */
  warn?(warning: string): void;
}
