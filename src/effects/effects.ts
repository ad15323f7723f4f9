import type { Flow } from "../flow/events.js";
import { buildFlow } from "../flow/flow.js";
import type { Body } from "../flow/syntax.js";
import type { Codebase } from "../project/codebase.js";
import { Callees } from "./callees.js";
import { Confinement } from "./confinement.js";
import { Dispatch } from "./dispatch.js";
import { Kinship } from "./kinship.js";
import { lazy, memoize } from "./memo.js";
import { Namesakes } from "./namesakes.js";
import { Origins } from "./origins.js";
import { RouteFinder } from "./routes.js";
import { indexOf, type SourceIndex } from "./source-index.js";
import { Symbols } from "./symbols.js";
import { Timings } from "./timing.js";
import { Usages } from "./usages.js";
import { Writers } from "./writers.js";

/** What is known about a whole project: who writes what, and who calls whom. Nothing is worked out until it is asked. */
export class Effects {
  readonly index: () => SourceIndex;
  readonly symbols: Symbols;
  readonly usages: Usages;
  readonly dispatch: Dispatch;
  readonly origins: Origins;
  readonly callees: Callees;
  readonly namesakes = new Namesakes(this);
  readonly kinship = new Kinship(this);
  readonly routes = new RouteFinder(this);
  readonly writers = new Writers(this);
  readonly timings = new Timings(this);
  readonly confinement = new Confinement(this);
  readonly flowOf = memoize((body: Body): Flow => buildFlow(body));

  constructor(readonly codebase: Codebase) {
    this.index = lazy(() => indexOf(codebase.sources()));
    this.symbols = new Symbols(lazy(() => codebase.checker()));
    this.usages = new Usages(this.index, this.symbols);
    this.dispatch = new Dispatch(this.index, this.symbols);
    this.origins = new Origins(this);
    this.callees = new Callees(this.index, this.symbols, this.origins);
  }
}
