import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { PassThrough } from "node:stream";
import { describe, expect, test, vi } from "vitest";
import { runCommandLine } from "../../src/cli/program.js";
import { fix } from "../../src/index.js";
import { isSynthetic, writtenText } from "../../src/project/components/component.js";
import { locate } from "../../src/project/location.js";
import { codes, folder, places, report, surveyOf, TSCONFIG, write } from "./support.js";

const INSTALLED = path.join(import.meta.dirname, "../../node_modules");

function project(files, packages = {}) {
  const root = folder({ "tsconfig.json": TSCONFIG, ...files });
  fs.mkdirSync(path.join(root, "node_modules"), { recursive: true });
  for (const [name, from] of Object.entries(packages)) {
    fs.symlinkSync(path.join(INSTALLED, from), path.join(root, "node_modules", name));
  }
  return root;
}

/** Each synthetic statement, with the markup at which it is located. */
async function markupOf(name, text, packages) {
  const { results, notices } = await surveyOf(project({ [name]: text }, packages), {}, async ({ targets: [file] }) => {
    const lines = writtenText(file).split("\n");
    return file.statements
      .filter((node) => isSynthetic(file, node.getStart()) && node.getText().startsWith("__"))
      .map((node) => {
        const { start, end } = locate(node);
        return [lines[start.line - 1].slice(start.column - 1, end.column - 1), node.getText().replace(/\s+/g, " ")];
      });
  });
  expect(notices.filter(({ code }) => code !== "unresolved-imports")).toEqual([]);
  return results[0];
}

const event = (code) => `__event(() => { ${code} });`;
const unmount = (code) => `__unmount(() => { ${code} });`;

describe("Vue's markup", () => {
  const script = `<script setup lang="ts">
import { reactive, ref, useTemplateRef } from "vue";
const draft = ref<{ text: string } | null>(null);
const field = useTemplateRef("the-field");
const state = reactive({ user: null });
const { picked } = usePicker();
let plain = null;
function close() {}
</script>`;

  test.each([
    ['@click="draft = null"', event("(draft.value = null);")],
    ['@click="plain = null; state.user = $event"', event("plain = null; state.user = __unknown")],
    ['@click="picked = null"', event("(picked.value = null);")],
    ['@click="close"', event("close(__unknown);")],
    ['v-on:click="draft &amp;&amp; close({ draft })"', event("(draft.value && close({ draft: draft.value }));")],
    ['@click="() => (draft = null)"', "__event(() => (draft.value = null));"],
    ['@click="(draft) => close(draft)"', "__event((draft) => close(draft));"],
    [':on-done="close"', event("close(__unknown);")],
    [':options="{ done: () => (draft = null) }"', event("({ done: __event(() => (draft.value = null)) });")],
    ['v-model="draft.text"', event("draft.value.text = __unknown;")],
    ['v-model:open="picked"', event("picked.value = __unknown;")],
    ['v-model="picked as string"', event("picked.value = __unknown;")],
    ['ref="draft"', unmount("draft.value = null;")],
    ['ref="the-field"', unmount("field.value = null;")],
  ])("%s", async (attribute, code) => {
    const text = `<template>\n  <Item ${attribute} />\n</template>\n${script}`;
    expect(await markupOf("A.vue", text)).toEqual([[attribute, code]]);
  });

  test.each([
    '<p v-for="(draft, index) in 3" @click="draft.text = null" />',
    '<List #row="{ item: draft }"><p @click="draft.text = null" /></List>',
    '<p v-for="n in 3" ref="draft" />',
    '<p :title="draft.text" ref="other" @click="other = null">{{ draft }}</p>',
  ])("%s writes nothing of the script", async (markup) => {
    expect(await markupOf("A.vue", `${script}\n<template>${markup}</template>`)).toEqual([]);
  });

  test("without `setup`, names are members of the instance", async () => {
    const text = `<script lang="ts">export default {};</script><template><p ref="box" @click="user = null" /></template>`;
    const vm = '(__vm: InstanceType<typeof import("./A.vue").default>)';
    expect(await markupOf("A.vue", text)).toEqual([
      ['ref="box"', `__unmount(${vm} => { __vm.$refs.box = null; });`],
      ['@click="user = null"', `__event(${vm} => { (__vm.user = null); });`],
    ]);
  });
});

describe.each(["svelte4", "svelte"])("the markup of %s", (svelte) => {
  const script = `<script lang="ts">\n  let x: Item | null = null;\n  const close = (): void => {};\n</script>`;
  const style = '<style lang="scss">$a: 1; p { &-b { top: $a } }</style>';

  test.each([
    ["on:click={() => (x = null)}", "__event(() => (x = null));"],
    ["onclick={() => (x = null)}", "__event(() => (x = null));"],
    ["on:click|once={close}", event("close(__unknown);")],
    ["{close}", event("close(__unknown);")],
    ["use:close", event("close(__unknown);")],
    ["bind:value={x}", event("x = __unknown;")],
    ["bind:this={x}", unmount("x = null;")],
  ])("%s", async (attribute, code) => {
    const text = `${script}\n{#if a}<p />{:else}\n<input ${attribute} />\n{/if}\n${style}`;
    expect(await markupOf("A.svelte", text, { svelte })).toEqual([[attribute, code]]);
  });

  test("the variables of blocks hide the script's", async () => {
    const writer = "<p on:click={() => (x.a = null)}></p>";
    const blocks = `{#each list as { x }}${writer}{/each}{#await p then x}${writer}{/await}<List let:x>${writer}</List>
      {#if a}{@const x = a}${writer}{/if}<svelte:head><script>let y;</script></svelte:head>`;
    expect(await markupOf("A.svelte", script + blocks, { svelte })).toEqual([]);
  });
});

const VUE = `<template>
  <button @click="draft = null">😀</button>
</template>
<script setup lang="ts">
import { ref } from "vue";
const draft = ref<{ text: string } | null>(null);
async function save() {
  if (draft.value) {
    await 0;
    return draft.value.text;
  }
}
</script>
`;

const SVELTE = `<script lang="ts">
  let draft = $state<{ text: string } | null>(null);
  async function save() {
    if (draft) {
      await 0;
      return draft.text;
    }
  }
</script>
<button onclick={() => (draft = null)} ondblclick={save}></button>
`;

const both = () => project({ "A.vue": VUE, "B.svelte": SVELTE }, { vue: "vue", svelte: "svelte" });
const FOUND = ["A.vue:10 stale-after-await", "B.svelte:6 stale-after-await"];

async function run(cwd, ...args) {
  const output = new PassThrough();
  const exitCode = await runCommandLine(args, { cwd, env: {}, stdout: output, stderr: output });
  return { exitCode, output: String(output.read()) };
}

describe("findings", () => {
  test("stand in the script, with their write in the markup", async () => {
    const root = both();
    const found = await report(root);
    expect([places(found), codes(found)]).toEqual([FOUND, []]);
    const writes = found.findings.map(({ trace }) => trace.find(({ kind }) => kind === "write"));
    expect(found.findings.map(({ start }) => start.column)).toEqual([12, 14]);
    expect(writes.map(({ start, end }) => [start.line, start.column, end.column])).toEqual([
      [2, 11, 32],
      [10, 9, 39],
    ]);
    expect((await run(root, "--no-cache")).output).toContain('<button @click="draft = null">');
  });

  test("never stand in markup", async () => {
    const handler = "async () => { /* safelet-disable */ if (draft) { await 0; draft.text; } }";
    const text = `<script lang="ts">let draft: { text: string } | null = null;</script>
      <p onclick={${handler}} onblur={() => (draft = null)}></p>`;
    expect(places(await report(project({ "A.svelte": text })))).toEqual([]);
  });

  test.each([
    ["tsx", "let a: { b: 1 } | null = null; const p = <p />;"],
    ["js", "/** @type {{ b: 1 } | null} */ let a = null;"],
  ])("are found in %s", async (lang, declaration) => {
    const text = `<script setup lang="${lang}">${declaration}\r\nasync function f() { if (a) { await 0; a.b; } }</script>
      <template><p @click="a = null" @blur="f" /></template>`;
    expect(places(await report(project({ "A.vue": text })))).toEqual(["A.vue:2 stale-after-await"]);
  });

  test("follow imports of components, by alias too", async () => {
    const root = project({
      "tsconfig.json":
        '{ "compilerOptions": { "strict": true, "paths": { "@/*": ["./src/*"] } }, "files": ["main.ts"] }',
      "src/A.svelte": `<script lang="ts" context="module">export const app: { user: { id: 1 } | null } = { user: null };</script>
        <p on:click={() => (app.user = null)}></p>`,
      "main.ts": `import { app } from "@/A.svelte";\nexport async function f() { if (app.user) { await 0; app.user.id; } }`,
    });
    const found = await report(root);
    expect(places(found)).toEqual(["main.ts:2 stale-after-await"]);
    expect(found.findings[0].trace.find(({ kind }) => kind === "write").file).toBe("src/A.svelte");
  });

  test("can be suppressed and put in the baseline", async () => {
    const root = write(both(), { "A.vue": VUE.replace("value.text;", "value.text; // safelet-disable-line") });
    await run(root, "baseline");
    write(root, { "B.svelte": `<h1>Moved</h1>\n${SVELTE}` });
    expect((await report(root)).summary).toMatchObject({ errors: 0, warnings: 0, suppressed: 1, baselined: 1 });
  });

  test("follow a change of the markup alone, in the cache and in the index", async () => {
    vi.stubEnv("SAFELET_CACHE_DIR", folder());
    const root = write(both(), { "A.vue": VUE.replace("draft = null", "save"), ".gitignore": "node_modules" });
    const git = (...args) => execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@b", ...args], { cwd: root });
    for (const args of [
      ["init", "-q"],
      ["add", "."],
      ["commit", "-qm", "Start"],
    ])
      git(...args);
    expect(places(await report(root, { cache: true }))).toEqual(FOUND.slice(1));
    write(root, { "A.vue": VUE });
    expect(places(await report(root, { cache: true }))).toEqual(FOUND);
    git("add", ".");
    expect(places(await report(root, { staged: true }))).toEqual(FOUND.slice(0, 1));
    vi.unstubAllEnvs();
  });
});

describe("fixes", () => {
  const outside = (text) => text.replace(/(<script[^>]*>)[^]*?(<\/script>)/g, "$1$2");

  async function fixed(name, text, options = {}) {
    const root = project({ [name]: text, "other.ts": "export {};" }, { vue: "vue", svelte: "svelte" });
    const { report: after } = await fix({ cwd: root, cache: false, ...options });
    const now = fs.readFileSync(path.join(root, name), "utf8");
    expect(outside(now)).toBe(outside(text));
    return { now, after };
  }

  test.each([
    ["A.vue", `\uFEFF${VUE.replaceAll("\n", "\r\n")}`],
    ["B.svelte", SVELTE],
  ])("change only the script of %s", async (name, text) => {
    const { after } = await fixed(name, text, { unsafe: true });
    expect([after.summary.fixed, places(after)]).toEqual([1, []]);
  });

  test("import the helper in the block that uses it", async () => {
    const text = `<script lang="ts" module>
  import './other'
</script>
<script lang="ts">
  const sum = (a: number | null, b: number | null) =>
    a != null ? (b != null ? a + b : undefined) : undefined
</script>
<p onclick={() => sum(1, 2)}></p>`;
    const { now } = await fixed("A.svelte", text, { prefer: "safe-let" });
    expect(now).toContain(`<script lang="ts">\n  import { safeLet } from './safe-let'\n\n  const sum`);
  });

  const repeated = (body) => `<script lang="ts">
  export function show(...values: unknown[]) {}
  ${body}
</script>`;
  const suggestionsOf = async (body) => {
    const { findings } = await report(project({ "A.svelte": repeated(body) }, { svelte: "svelte" }));
    expect(findings).toHaveLength(1);
    return findings[0].suggestions.map(({ safe }) => safe);
  };
  const USER = "{ user: { a: number } | null }";

  test("keep what Svelte reacts to", async () => {
    const state = `let app: ${USER} = { user: null };`;
    expect(await suggestionsOf(`${state} function f() { return app.user!.a + app.user!.a + app.user!.a; }`)).toEqual([
      true,
    ]);
    expect(await suggestionsOf(`${state} function f() { app.user!.a = app.user!.a + app.user!.a; }`)).toEqual([]);
    expect(await suggestionsOf(`${state} $: show(app.user!.a, app.user!.a, app.user!.a);`)).toEqual([]);
  });

  test("that copy a derived value are unsafe", async () => {
    const state = `const app: ${USER} = $derived({ user: null });`;
    expect(await suggestionsOf(`${state} function f() { return app.user!.a + app.user!.a + app.user!.a; }`)).toEqual([
      false,
    ]);
  });

  test("leave a comment whose line holds the tag", async () => {
    const { now } = await fixed("A.vue", '<script lang="ts">// safelet-disable-next-line\nlet a;\n</script>');
    expect(now).toContain("let a;");
  });
});

describe("notices", () => {
  test.each([
    ["A.vue", "<template>\n<p>\n</template>", "unreadable-component", "line 2"],
    ["A.vue", '<template><p v-bind.sync="all" /></template>', "unreadable-component", "parser fails"],
    ["A.svelte", "<p>\n{#if}</p>", "unreadable-component", "line 2"],
    ["A.vue", '<script lang="coffee">a = -> 1</script>', "unreadable-component", "coffee"],
    ["A.vue", '\n<script lang="ts">\nlet = = 1;</script>', "syntax-error", "line 3"],
    ["A.vue", '<script setup>let a;</script>\n<template><p v-model="a + 1" /></template>', "unread-markup", "line 2"],
    ["A.vue", '<template lang="pug">p</template><script>1</script>', "unread-markup", "pug"],
    ["A.vue", '<script setup>let a;</script>\n<template><p @click="a = =" /></template>', "unread-markup", "line 2"],
  ])("%s with %j", async (name, text, code, cause) => {
    const { notices } = await report(project({ [name]: text, "a.ts": "" }));
    expect(notices).toEqual([{ code, file: name, message: expect.stringContaining(cause) }]);
  });

  test("a broken install is named", async () => {
    const root = project({ "A.vue": VUE, "a.ts": "", "node_modules/vue/package.json": '{ "version": "3.5.0" }' });
    write(root, { "node_modules/vue/compiler-sfc.js": 'throw new Error("half installed");' });
    expect((await report(root)).notices[0].message).toMatch(/vue\/compiler-sfc cannot be loaded.*half installed/);
  });

  test("a missing compiler gets one, which says what to install", async () => {
    const { statSync } = fs;
    const hidden = vi
      .spyOn(fs, "statSync")
      .mockImplementation((file, options) =>
        String(file).endsWith("/node_modules/vue") ? undefined : statSync(file, options),
      );
    const { notices } = await report(project({ "A.vue": VUE, "B.vue": VUE, "a.ts": "" }));
    hidden.mockRestore();
    expect(notices.map(({ code }) => code)).toEqual(["missing-compiler"]);
    expect(notices[0].message).toMatch(/Install `vue` 3 .* 2 components/);
  });
});
