/* eslint-disable @typescript-eslint/no-namespace -- Only a namespace can give a loaded value a module's types. */
import { ts as declared } from "ts-morph";
import { bundledFiles, runBundled } from "./bundle.js";

/** The import above is erased: it lends its types to the value that is loaded here, several times faster. */
namespace loaded {
  export declare namespace bundle {
    export { declared as ts };
  }
}

// The bundle exports getters, which a copy turns into plain properties.
Object.assign(loaded, { bundle: { ts: { ...runBundled(bundledFiles().compiler) } } });

/** The one place that loads the compiler. */
export import ts = loaded.bundle.ts;
