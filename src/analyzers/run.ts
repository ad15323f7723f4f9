import { Cancellation, LimitError } from "../errors.js";
import type { Flow } from "../flow/events.js";
import { buildFlow } from "../flow/flow.js";
import type { Reference } from "../flow/reference.js";
import { bodiesOf, type Body } from "../flow/syntax.js";
import type { Codebase } from "../project/codebase.js";
import type { ts } from "../project/compiler.js";
import { isIntact } from "../project/internals.js";
import { locate } from "../project/location.js";
import { semanticsOf } from "../refactorings/semantics/index.js";
import type { Diagnosis, Notice } from "../report.js";
import { type AnalysisSettings, type Analyzer, type Facts, factsFor } from "./analyzer.js";
import { ANALYZERS } from "./list.js";
import { engineOf, type StaleReads, staleReadsIn } from "./stale/hazards.js";

export type { AnalysisSettings };

export interface Analysis {
  diagnoses: Diagnosis[];
  notices: Notice[];
}

/** Runs the rules that are on over the codebase's targets. A failure costs one body's findings and gives a notice. */
export function runAnalyzers(
  codebase: Codebase,
  settings: AnalysisSettings,
  analyzers: readonly Analyzer[] = ANALYZERS,
): Analysis {
  const engine = engineOf(codebase, settings.checkpoint);
  const semantics = semanticsOf(codebase);
  const diagnoses: Diagnosis[] = [];
  const notices: Notice[] = [];
  for (const file of [...codebase.targets, ...codebase.damaged]) {
    settings.checkpoint?.();
    const active = analyzers.filter(({ rule }) => settings.isOn(rule, file.fileName));
    if (active.length === 0) continue;
    let stale: StaleReads | undefined;
    const staleReads: Facts["staleReads"] = () => (stale ??= staleReadsIn(codebase, engine, file)).reads;
    const shared = { ...factsOfFile(file, codebase, settings), semantics, engine, staleReads };
    const bodies = bodiesOf(file).map((body) => factsFor(shared, body));
    const isWhole = isIntact(file);
    const failures = new Map<ts.Node, Notice>();
    const fail = (error: unknown, rule: string, code: ts.Node): void => {
      if (error instanceof Cancellation) throw error;
      if (failures.get(code)?.code !== "internal-error") failures.set(code, noticeOf(error, rule, code));
    };
    for (const analyzer of active) {
      for (const facts of bodies.filter(({ body }) =>
        analyzer.scope === "file" ? body === file : isWhole || isIntact(body),
      )) {
        try {
          for (const diagnosis of analyzer.analyze(facts))
            diagnoses.push(isWhole ? diagnosis : { ...diagnosis, suggestions: [] });
        } catch (error) {
          fail(error, analyzer.rule, facts.body);
        }
      }
    }
    for (const [code, error] of stale?.failures ?? []) fail(error, "stale checks", code);
    for (const notice of failures.values()) notices.push(notice);
  }
  return { diagnoses, notices };
}

function factsOfFile(
  file: ts.SourceFile,
  codebase: Codebase,
  settings: AnalysisSettings,
): Omit<Facts, "body" | "flow" | "semantics" | "engine" | "staleReads"> {
  const flows = new Map<Body, Flow | LimitError>();
  const claims = new Map<Reference, ts.Node[]>();
  return {
    file,
    codebase,
    settings,
    flowOf(body) {
      let flow = flows.get(body);
      try {
        flow ??= buildFlow(body);
      } catch (error) {
        if (!(error instanceof LimitError)) throw error;
        flow = error;
      }
      flows.set(body, flow);
      if (flow instanceof LimitError) throw flow;
      return flow;
    },
    claim(reference, read) {
      const reads = claims.get(reference) ?? [];
      claims.set(reference, reads);
      reads.push(read);
    },
    claims: (reference) => claims.get(reference) ?? [],
  };
}

function noticeOf(error: unknown, rule: string, body: ts.Node): Notice {
  const { file, start } = locate(body);
  const place = `The code at line ${start.line}`;
  if (error instanceof LimitError) {
    return { code: "limit-exceeded", file, message: `${place} was not fully analyzed: ${error.message}.` };
  }
  if (error instanceof RangeError && error.message.includes("call stack")) {
    return {
      code: "limit-exceeded",
      file,
      message: `${place} was not fully analyzed: it is too deep for the compiler.`,
    };
  }
  const cause = error instanceof Error ? error.message : String(error);
  return {
    code: "internal-error",
    file,
    message: `${place} was not analyzed for ${rule}, through a bug in safelet: ${cause}`,
  };
}
