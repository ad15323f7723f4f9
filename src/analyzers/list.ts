import type { Analyzer } from "./analyzer.js";

/** In order of precedence: each runs over the whole file before the next, and can claim code for itself. */
export const ANALYZERS: readonly Analyzer[] = [];
