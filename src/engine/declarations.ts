// Stages, cell arrays and reductions are declared as their files load. These reach them all.
import "../scheme/branch.ts";
import "../scheme/adaptation/review.ts";
import "../scheme/diagnostics/frame.ts";
import "../scheme/simulation.ts";
