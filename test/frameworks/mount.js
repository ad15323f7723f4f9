// Run in a project as `mount.js <framework> <file>...`. Mounts each component twice, and lets its `fetch` answer while
// it is mounted and after it is gone. Prints the framework's version and what came of each, as JSON.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { Window } from "happy-dom";
import ts from "typescript";

const [framework, ...files] = process.argv.slice(2);
const window = new Window();
for (const name of ["document", "navigator", "Node", "Element", "HTMLElement", "SVGElement", "Text", "Comment"]) {
  Object.defineProperty(globalThis, name, { value: window[name], configurable: true });
}
globalThis.window = window;

const require = createRequire(path.resolve("package.json"));
let modules = 0;

/** Loads code from within the project, so that its imports find the project's packages. */
const evaluate = (code) => import(saved(code));

function saved(code) {
  const file = path.resolve(`compiled-${modules++}.mjs`);
  fs.writeFileSync(file, code);
  return pathToFileURL(file).href;
}

function withoutTypes(code, fileName) {
  const compilerOptions = {
    target: "es2022",
    jsx: "react-jsx",
    jsxImportSource: framework,
    verbatimModuleSyntax: true,
  };
  return ts.transpileModule(code, { fileName, compilerOptions }).outputText;
}

/** For each framework: how a file becomes JavaScript, and a module whose `mount` gives a function that unmounts. */
const FRAMEWORKS = {
  react: {
    compile: withoutTypes,
    driver: `import { createElement } from "react";
      import { flushSync } from "react-dom";
      import { createRoot } from "react-dom/client";
      const fail = (error) => void Promise.reject(error);
      export function mount(component, target) {
        const root = createRoot(target, { onUncaughtError: fail });
        flushSync(() => root.render(createElement(component)));
        return () => {
          try {
            root.unmount();
          } catch (error) {
            fail(error);
          }
        };
      }`,
  },
  vue: {
    compile(text, file) {
      if (file.endsWith(".tsx")) return withoutTypes(text, file);
      const { parse, compileScript } = require("vue/compiler-sfc");
      return withoutTypes(compileScript(parse(text).descriptor, { id: file, inlineTemplate: true }).content, "a.ts");
    },
    driver: `import { createApp } from "vue";
      export function mount(component, target) {
        const app = createApp(component);
        app.config.errorHandler = (error) => void Promise.reject(error);
        app.mount(target);
        return () => app.unmount();
      }`,
  },
  svelte: {
    async compile(text) {
      const { compile, preprocess } = require("svelte/compiler");
      const { code } = await preprocess(text, { script: ({ content }) => ({ code: withoutTypes(content, "a.ts") }) });
      const [child] = /\.\/\w+\.svelte/.exec(code) ?? [];
      const url = child && saved(await FRAMEWORKS.svelte.compile(fs.readFileSync(child, "utf8")));
      return compile(child ? code.replace(child, url) : code, {}).js.code;
    },
    driver: `import * as svelte from "svelte";
      export async function mount(component, target) {
        const instance = svelte.mount ? svelte.mount(component, { target }) : new component({ target });
        await svelte.tick();
        return () => {
          if (svelte.unmount) svelte.unmount(instance);
          else instance.$destroy();
          return svelte.tick();
        };
      }`,
  },
};

const { compile, driver } = FRAMEWORKS[framework];
const { mount } = await evaluate(driver);
let happened;
process.on("unhandledRejection", (error) => happened.push(String(error)));
window.HTMLElement.prototype.focus = () => happened.push("focused");

async function outcomeOf(component, leavesEarly) {
  happened = [];
  let answer;
  globalThis.fetch = () => new Promise((resolve) => (answer = resolve));
  const unmount = await mount(component, window.document.body.appendChild(window.document.createElement("div")));
  if (leavesEarly) await unmount();
  await turn();
  answer?.();
  await turn();
  if (!leavesEarly) await unmount();
  await turn();
  return happened;
}

const outcomes = {};
for (const file of files) {
  const { default: component } = await evaluate(await compile(fs.readFileSync(file, "utf8"), file));
  outcomes[file] = { mounted: await outcomeOf(component, false), unmounted: await outcomeOf(component, true) };
}
console.log(JSON.stringify({ version: require(`${framework}/package.json`).version, outcomes }));
await window.happyDOM.close();
