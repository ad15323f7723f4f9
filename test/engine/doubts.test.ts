import { describe, expect, it } from "vitest";
import { causesOf } from "./support.js";

const CLOSE = "close() { this.x = null; }";
const AFTER_AWAIT = "if (this.x) { await wait(); this.x.use(); }";
const APPLICATION = { isPublished: false };

const classWith = (body, members = CLOSE) => `export class A {
  x: { use(): Promise<void>; part: { use(): Promise<void> } } | null = null;
  async run(isCached = false) { ${body} }
  ${members}
}`;

/** The doubts of each cause, once for those that are alike. */
const doubtsOf = (code, options) => [...new Set(causesOf(code, options).map(({ doubts }) => doubts.join(" ")))];

describe("a wait", () => {
  const members = `${CLOSE} queued = wait();
    async name() { return "a"; }
    async title() { return (await this.name()) + "!"; }
    async stored() { return this.queued; }
    async load(isCached: boolean) { if (isCached) return true; await wait(); return false; }`;

  it.each([
    ["await this.name();", ["brief"]],
    ["await this.title();", ["brief"]],
    ["await this.stored();", [""]],
    ["if (!(await this.load(isCached))) return;", ["brief"]],
    ["if (await this.load(isCached)) return;", [""]],
    ["await this.x.part.use();", ["operation"]],
    ["await this.x.use(); await wait();", ["operation", ""]],
    ["await wait(); await this.name();", ["", "brief"]],
  ])("as in `%s` has the doubts %j", (wait, expected) => {
    expect(doubtsOf(classWith(`if (this.x) { ${wait} this.x.use(); }`, members)).sort()).toEqual(expected.sort());
  });

  it.each([
    ["await this.port.read();", "await this.port.close();", "outwaited"],
    ["await this.read();", "await this.port.close();", "outwaited"],
    ["await readAll(this.port);", "await this.port.close();", "outwaited"],
    ["await this.port.read();", "await this.log.close();", ""],
    ["await this.port.read();", 'await this.port.write("bye");', ""],
    ["await this.port.read();", "this.port.close();", ""],
  ])("as in `%s`, with a writer that begins with `%s`, has the doubt %j", (wait, first, expected) => {
    const parts = `port!: Port; log!: Port; read() { return this.port.read(); } async close() { ${first} this.x = null; }`;
    expect(doubtsOf(classWith(`if (this.x) { ${wait} this.x.use(); }`, parts))).toEqual([expected]);
  });

  it("is not brief because a test's double is", () => {
    const code = (test) => ({
      "a.ts": `export interface Port { read(): Promise<number> }
        ${classWith("if (this.x) { await this.port.read(); this.x.use(); }", `${CLOSE} port!: Port;`)}`,
      "b.ts": `import type { Port } from "./a.js"; import { it } from "vitest";
        export class Fixed implements Port { async read() { return 1; } } ${test}`,
    });
    expect(["", 'it("reads", () => {});'].map((test) => doubtsOf(code(test)))).toEqual([["brief"], [""]]);
  });

  it("is judged alike for a continuation", () => {
    const doubtsAfter = (promise) => doubtsOf(classWith(`if (this.x) ${promise}.then(() => this.x!.use());`, members));
    expect(["wait()", "this.name()", "this.x.use()"].map(doubtsAfter)).toEqual([[""], ["brief"], ["operation"]]);
  });
});

describe("an overlap in an application", () => {
  const app = (callers, body = AFTER_AWAIT) =>
    `${classWith(body)} const a = new A(); declare const host: Host; host.whenReady(() => a.run()); ${callers}`;
  const STOP = "function stop() { a.close(); }";

  it.each([
    ["is assumed of one way to the writer", `${STOP} host.whenDone(() => stop());`, ["overlap"]],
    ["is shown by two", `${STOP} host.whenDone(() => stop()); host.whenFailed(() => stop());`, [""]],
    ["is shown by an event", 'window.addEventListener("unload", () => a.close());', [""]],
    ["is shown by a timer", "setTimeout(() => a.close());", [""]],
    ["is shown by a caller that does not wait", "host.whenDone(() => { void a.run(); a.close(); });", [""]],
  ])("%s", (_, callers, expected) => expect(doubtsOf(app(callers), APPLICATION)).toEqual(expected));

  it("is shown by a second wait", () => {
    const body = "if (this.x) { await wait(); await wait(); this.x.use(); }";
    expect(doubtsOf(app(`${STOP} host.whenDone(() => stop());`, body), APPLICATION)).toEqual([""]);
  });

  it("is doubted where the object's owner calls the two in turn", () => {
    const owner = (call) => `${classWith(AFTER_AWAIT)}
      async function job() { const a = new A(); ${call}; a.close(); } setInterval(() => job());`;
    expect(doubtsOf(owner("await a.run()"), APPLICATION)).toEqual(["ordered"]);
    expect(doubtsOf(owner("void a.run()"), APPLICATION)).toEqual([""]);
  });

  it("is doubted where nothing asks for the reader", () => {
    const hook = (use) => `export function usePlayer() {
      let x: Date | null = new Date();
      const run = async () => { if (x) { await wait(); x.getTime(); } };
      const stop = () => { x = null; };
      return { run, stop };
    } ${use}`;
    expect(doubtsOf(hook("usePlayer().stop();"), APPLICATION)).toEqual(["unreached"]);
    expect(doubtsOf(hook("const { run, stop } = usePlayer(); run(); stop();"), APPLICATION)).not.toEqual(["unreached"]);
  });
});

describe("a reader and a writer that are steps of one run", () => {
  const app = (callers) => `${classWith(AFTER_AWAIT)} const a = new A(); ${callers}`;
  const SYNC = "async function sync() { await a.run(); a.close(); } setInterval(() => sync());";
  const HANDLE = "async function handle(isStop: boolean) { if (isStop) a.close(); else await a.run(); }";
  const TWICE = (call) => `setTimeout(() => ${call}); setInterval(() => ${call});`;

  it.each([
    ["overlap only if that run does", SYNC, true],
    ["can overlap if the writer has a way of its own", `${SYNC} setTimeout(() => a.close());`, false],
    ["can overlap if the reader has one", `${SYNC} setTimeout(() => a.run());`, false],
    ["can overlap if the run does not wait", SYNC.replace("await", "void"), false],
    ["are not the arms of a dispatcher", `${HANDLE} ${TWICE("handle(next())")}`, false],
    [
      "are so if a loop takes the arms in turn",
      `${HANDLE} async function serve() { for (;;) await handle(next()); } ${TWICE("serve()")}`,
      true,
    ],
  ])("%s", (_, callers, isInTurn) =>
    expect(doubtsOf(app(callers), APPLICATION).map((doubts) => doubts === "reentered")).toEqual([isInTurn]),
  );

  it("include a function that clears the value itself", () => {
    expect(doubtsOf(classWith(`${AFTER_AWAIT} this.x = null;`, ""))).toEqual(["reentered"]);
  });
});

it.each([
  ["this.close(); this.x.use();", ""],
  ["if (isCached) this.close(); this.x.use();", ""],
  ["this.close(); if (isCached) log(); this.x.use();", ""],
  ["this.close(); if (!isOver()) this.x.use();", "onward"],
  ["this.close(); if (isOver()) return; this.x.use();", "onward"],
  ["while (hasMore()) { this.x.use(); this.close(); }", "onward"],
])("the way from the call to the use in `%s` has the doubt %j", (body, expected) => {
  expect(doubtsOf(classWith(`if (this.x) { ${body} }`))[0]).toBe(expected);
});

describe("code that sets an object up", () => {
  const CLOSE_IF_READY = "isReady = false; close() { if (this.isReady) this.x = null; }";
  const CLOSE_OR_THROW = `isReady = false; assertReady() { if (!this.isReady) throw new Error(""); }
    close() { this.assertReady(); this.x = null; }`;
  const START = "async start() { await this.run(); this.isReady = true; }";

  it.each([
    ["the reader sets after its wait", `${AFTER_AWAIT} this.isReady = true;`, CLOSE_IF_READY, "unready"],
    ["the reader's caller sets after it", AFTER_AWAIT, `${CLOSE_IF_READY} ${START}`, "unready"],
    ["an assertion tests", AFTER_AWAIT, `${CLOSE_OR_THROW} ${START}`, "unready"],
    ["the reader sets before its wait", `this.isReady = true; ${AFTER_AWAIT}`, CLOSE_IF_READY, ""],
    ["another function sets", AFTER_AWAIT, `${CLOSE_IF_READY} open() { this.isReady = true; }`, ""],
  ])("with a teardown behind a flag that %s", (_, body, members, expected) => {
    expect(doubtsOf(classWith(body, members))).toEqual([expected]);
  });

  it.each([
    ["await a.run(); current = a;", "unpublished"],
    ["current = a; await a.run();", ""],
    ["void a.run(); current = a;", ""],
  ])("by `%s` has the doubt %j", (steps, expected) => {
    const code = `${classWith(AFTER_AWAIT)} let current: A | undefined; setTimeout(() => current?.close());
      setInterval(async () => { const a = new A(); ${steps} });`;
    expect(doubtsOf(code, APPLICATION)).toEqual([expected]);
  });
});

it("a call in a test is doubted to make its write", () => {
  const code = (runner) => `import { it } from "vitest"; ${classWith("")}
    ${runner}("closes", () => { const a = new A(); if (a.x) { a.close(); a.x.use(); } });`;
  expect(["it", "host"].map((runner) => doubtsOf(code(runner)))).toEqual([["tested"], [""]]);
});

it("a library's class is open to any order only if an entry point exports it", () => {
  const library = (exported) => ({
    "a.ts": classWith(AFTER_AWAIT),
    "index.ts": `import { A } from "./a.js"; ${exported}
      export async function job() { const a = new A(); await a.run(); a.close(); }`,
  });
  expect(doubtsOf(library("export { A };"))).toEqual([""]);
  expect(doubtsOf(library(""))).toEqual(["internal"]);
});

describe("a writer", () => {
  it("is a step of a protocol if it also gives the value", () => {
    const writer = "set(on: boolean) { if (on) this.x = make(); else this.x = null; }";
    expect(doubtsOf(classWith(AFTER_AWAIT, writer))).toEqual(["step"]);
    expect(doubtsOf(classWith(AFTER_AWAIT, "load() { this.x = found() ? make() : null; }"))).toEqual(["step"]);
  });

  it("must have the object that a function is given", () => {
    const reader = "export async function send(a: A) { if (a.x) { await wait(); a.x.use(); } }";
    expect(doubtsOf(`${classWith("")} ${reader}`)).toEqual(["held"]);
  });

  it("seldom has another handler's argument", () => {
    const handler = `type Message = { data?: Date };
      host.on("message", async (message: Message) => { if (message.data) { await wait(); message.data.getTime(); delete message.data; } });`;
    expect(doubtsOf(handler)).toEqual(["given"]);
  });

  it("need not pick the same element of an argument", () => {
    const code = (parameter, pick, given) => `type Message = { id?: Date };
      export async function send(${parameter}) { ${pick} if (one.id) { await wait(); one.id.getTime(); } }
      export function strip(${parameter}) { ${pick} delete one.id; }
      const all: Message[] = [{ id: new Date() }]; void send(${given}); setTimeout(() => strip(${given}));`;
    expect(doubtsOf(code("all: Message[]", "const at = next(); const one = all[at];", "all"))).toEqual(["object"]);
    expect(doubtsOf(code("one: Message", "", "all[0]"))).toEqual([""]);
  });

  it("writes only what its callers give it, if they are all in view", () => {
    const code = (value) => `${classWith(AFTER_AWAIT, "set(x: A['x']) { this.x = x; }")}
      const a = new A(); setTimeout(() => a.run()); setTimeout(() => a.set(${value}));`;
    expect(causesOf(code("{ use }"), APPLICATION)).toEqual([]);
    expect(doubtsOf(code("null"), APPLICATION)).toEqual([""]);
  });

  it("leaves an object behind by Object.create(null)", () => {
    expect(causesOf(classWith(AFTER_AWAIT, "reset() { this.x = Object.create(null); }"))).toEqual([]);
  });

  it.each([
    ["splice(at, 0, 1)", 0],
    ["splice(at, 1, 1)", 0],
    ["splice(at, 1)", 1],
    ["splice(at, 1, ...more)", 1],
  ])("takes an element away by %s in %i ways", (call, count) => {
    const code = `const list: Date[] = []; function edit(at: number) { list.${call}; }
      export function run() { if (list[0]) { edit(0); list[0].getTime(); } }`;
    expect(causesOf(code)).toHaveLength(count);
  });

  it("may leave the element that its own function goes on to read", () => {
    const code = "export function run(list: Date[]) { if (list[0]) { list.shift(); list[0].getTime(); } }";
    expect(doubtsOf(code)).toEqual(["key"]);
  });

  it("may not be run at once by a function that also keeps it", () => {
    const members = `${CLOSE} listeners: (() => void)[] = []; missed = 0;
      listen(listener: () => void) { this.listeners.push(listener); if (this.missed) listener(); }`;
    expect(doubtsOf(classWith("if (this.x) { this.listen(() => this.close()); this.x.use(); }", members))).toEqual([
      "replayed",
    ]);
  });

  it("comes before a callback only if the function that is given that waits first", () => {
    const code = (first) => `${classWith("if (this.x) await attempt(() => this.x!.use());")}
      async function attempt(task: () => Promise<void>) { ${first} await task(); }`;
    expect(["", "await wait();"].map((first) => doubtsOf(code(first)))).toEqual([[], [""]]);
  });

  it("does not follow a closure whose branch has returned", () => {
    const code = (end) => `export function match(name: RegExp | null) {
      if (name) { setTimeout(() => name!.test("")); ${end} }
      name = null;
    }`;
    expect([code("return;"), code("")].map((one) => causesOf(one).length)).toEqual([0, 1]);
  });

  it("seems to stop a listener if it may close the source", () => {
    const code = (close) => `export class A {
      socket: WebSocket | null = null;
      open() { this.socket = new WebSocket(""); this.socket.onopen = () => this.socket!.send(""); }
      close() { ${close} this.socket = null; }
    }`;
    expect(doubtsOf(code("if (this.socket?.readyState === 1) this.socket.close();"))).toEqual(["stopped"]);
    expect(doubtsOf(code(""))).toEqual([""]);
  });

  it("keeps out of a task that it first waits for", () => {
    const members = "task = spawn(() => this.run()); async close() { await this.task.cancel(); this.x = null; }";
    expect(doubtsOf(classWith(AFTER_AWAIT, members))).toEqual(["drained"]);
  });
});

describe("a write that hundreds of functions lead to", () => {
  const doubtsThrough = (calleeOf) => {
    const steps = Array.from({ length: 400 }, (_, at) => `step${at}() { this.${calleeOf(at)}(); }`);
    return doubtsOf(classWith("if (this.x) { this.step399(); this.x.use(); }", `${CLOSE} ${steps.join(" ")}`));
  };

  it("is remote from the last of a crowd of callers", () => expect(doubtsThrough(() => "close")).toEqual(["remote"]));
  it("is shown from the end of one long chain", () =>
    expect(doubtsThrough((at) => (at === 0 ? "close" : `step${at - 1}`))).toEqual([""]));
});

describe("a use", () => {
  it.each([
    ["a helper", "this.need();", "need() { this.x!.use(); }", ["helper", "preceded"]],
    ["a getter", "log(this.size);", "y!: Set<1>; get size() { return this.y.size; }", ["preceded"]],
  ])("is not reached after %s that throws", (_, before, member, expected) => {
    const code = classWith(
      `if (this.x) { await wait(); ${before} this.x.use(); }`,
      `${member} close() { this.x = null; this.y = null!; }`,
    );
    const causes = causesOf(code).filter(({ write }) => write === "this.x = null");
    expect(causes.map(({ doubts }) => doubts.join(" ")).sort()).toEqual(expected);
  });

  it.each([
    ["if (!x) return; x.use();", ["tolerated"]],
    ["const part = partOf(x); if (part) x.use();", ["tolerated"]],
    ["partOf(x); x.use();", [""]],
    ['if (!x) throw new Error(""); x.use();', [""]],
  ])("as an argument to `%s` has the doubts %j", (body, expected) => {
    const receivers = `type X = NonNullable<A["x"]>; function partOf(x: X) { return x?.part; } function take(x: X) { ${body} }`;
    expect(doubtsOf(`${classWith("if (this.x) { await wait(); take(this.x); }")} ${receivers}`)).toEqual(expected);
  });

  it("is forgiven by a handler only if something else is in doubt", () => {
    const caught = (wait) => `if (this.x) try { await ${wait}; this.x.use(); } catch (error) { report(error); }`;
    expect(doubtsOf(classWith(caught("wait()")))).toEqual([""]);
    expect(doubtsOf(classWith(caught("this.x.use()")))).toEqual(["operation caught"]);
  });

  it("is guarded by an ordering of an optional chain, if that holds", () => {
    const guarded = (test) => classWith(`if (this.x) { await wait(); if (${test}) this.x.use(); }`);
    expect(["this.x?.size < 3", "!(this.x?.size < 3)"].map((test) => causesOf(guarded(test)).length)).toEqual([0, 1]);
  });

  it("is beyond recall behind the timer of a plain function", () => {
    const later =
      "function later(task: () => void) { setTimeout(task); } const timers = { add(task: () => void) { setTimeout(task); } };";
    const doubtsBehind = (callee) => doubtsOf(`${classWith(`${callee}(() => this.x!.use());`)} ${later}`);
    expect(["later", "timers.add"].map(doubtsBehind)).toEqual([["unchecked"], ["unchecked source"]]);
  });

  it("is caught by the handler of its promise", () => {
    const chain = (end) => classWith(`wait().then(() => this.x!.use())${end};`);
    expect(doubtsOf(chain(".catch(() => {})"))).toEqual(["unchecked caught"]);
    expect(doubtsOf(chain(".catch((error) => { throw error; })"))).toEqual(["unchecked"]);
  });

  it("need not rely on the check of a callee that it waits for", () => {
    const members = `${CLOSE} async ping() { if (!this.x) throw new Error(""); await wait(); }`;
    expect(doubtsOf(classWith("await this.ping(); this.x!.use();", members))).toEqual(["incidental"]);
  });

  it("relies on its function's own check, though a callee tests the value again", () => {
    const members = `${CLOSE} async ping() { if (this.x) await wait(); }`;
    expect(doubtsOf(classWith("if (this.x) { await this.ping(); this.x!.use(); }", members))).toEqual([""]);
  });

  it("is seen to by a getter behind a getter", () => {
    const members = `${CLOSE} get open() { if (!this.x) throw new Error(""); return this.x; } get current() { return this.open; }`;
    expect(causesOf(classWith("if (this.current) { await wait(); this.current.use(); }", members))).toEqual([]);
  });
});

it("a getter is not unstable because a helper tidies its own argument", () => {
  const code = `const util = { idOf(peer: { id?: string }) { peer.id = tidy(peer.id); return peer.id; } };
    export class A {
      peer = {};
      get id(): string | undefined { return util.idOf(this.peer); }
      run() { if (this.id) this.id.trim(); }
    }`;
  expect(causesOf(code)).toEqual([]);
});
