// Reads [name, module] pairs from stdin, runs each module's witness(), and prints the outcomes as its last line.
import fs from "node:fs";
import { pathToFileURL } from "node:url";

const outcomes = {};
for (const [name, file] of JSON.parse(fs.readFileSync(0, "utf8"))) {
  const { witness } = await import(pathToFileURL(file).href);
  outcomes[name] = await witness().then(
    () => ({ result: "resolved" }),
    (error) => ({ result: error.name, stack: error.stack }),
  );
}
// Some cases leave a timer behind.
process.stdout.write(`\n${JSON.stringify(outcomes)}`, () => process.exit());
