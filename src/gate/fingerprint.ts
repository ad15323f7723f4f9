import { createHash } from "node:crypto";
import type { Diagnosis } from "../report.js";

/** What a finding is known by when its line and its formatting change. Baseline files store these. */
export interface Identity {
  /** The enclosing classes and functions, such as `Client > close`. */
  scope: string;
  /** The finding's reference without formatting. */
  reference: string;
  /** A hash of the nearby code. It only tells apart findings that agree in all else. */
  context: string;
}

export interface Identified {
  diagnosis: Diagnosis;
  identity: Identity;
  /** How many earlier findings of the file have the same rule, scope and reference, at any confidence. */
  occurrence: number;
}

export function digest(parts: readonly (string | number)[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 32);
}

/** `file` is the path from the repository's root, so that the fingerprint is the same in every clone and folder. */
export function fingerprintOf({ diagnosis, identity, occurrence }: Identified, file: string): string {
  return digest([diagnosis.rule, file.normalize(), identity.scope, identity.reference, occurrence]);
}
