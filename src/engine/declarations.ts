// Stages, cell arrays and reductions are declared as their files load. These two reach them all.
import "../scheme/diagnostics/frame.ts";
import "../scheme/simulation.ts";
