// Tries the compiler, for a thread that must not be held up by it.
import { type Toolchain, widestLanes } from "./library.ts";

const scope = self as unknown as Worker;

scope.onmessage = ({ data }: MessageEvent<Toolchain>): void => {
  try {
    scope.postMessage({ lanes: widestLanes(data) });
  } catch (error) {
    scope.postMessage({ failure: (error as Error).message });
  }
};
