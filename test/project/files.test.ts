import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { fix } from "../../src/index.js";
import { decode } from "../../src/project/encoding.js";
import { MAX_FILE_CHARACTERS } from "../../src/project/planning/limits.js";
import { codes, fixture, folder, HAZARD, places, report, surveyOf, TSCONFIG } from "./support.js";

const utf16 = (text) => Buffer.from(text, "utf16le");
const FORMS = {
  plain: (text) => Buffer.from(text),
  bom: (text) => Buffer.from(`\uFEFF${text}`),
  crlf: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  utf16le: (text) => utf16(`\uFEFF${text}`),
  utf16be: (text) => utf16(`\uFEFF${text}`).swap16(),
  unmarked16le: utf16,
  unmarked16be: (text) => utf16(text).swap16(),
};

describe("decode", () => {
  test("gives the text and restores the bytes of each Unicode form", () => {
    const forms = Object.values(FORMS).filter((form) => form !== FORMS.crlf);
    fc.assert(
      fc.property(fc.string({ unit: "binary" }), fc.constantFrom(...forms), (rest, form) => {
        const { text, encode } = decode(form(`//${rest}`));
        expect(text).toBe(`//${rest}`);
        expect(Buffer.from(encode(`${text}é`))).toEqual(form(`//${rest}é`));
      }),
      { seed: 1 },
    );
  });

  test("never offers an encoder that would change a byte", () => {
    const start = fc.constantFrom([], [0xff, 0xfe], [0xfe, 0xff], [0xef, 0xbb, 0xbf], [65, 0, 65, 0]);
    fc.assert(
      fc.property(start, fc.uint8Array({ maxLength: 6 }), (first, rest) => {
        const bytes = Buffer.from([...first, ...rest]);
        const { text, encode } = decode(bytes);
        expect([...bytes]).toEqual([...first, ...rest]);
        if (encode) expect(Buffer.from(encode(text))).toEqual(bytes);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });

  test("reads Windows-1252, and keeps the UTF-8 around it", () => {
    const bytes = Buffer.concat([Buffer.from("gr\xf6\xdfe \x80 ", "latin1"), Buffer.from("😀")]);
    expect(decode(bytes)).toEqual({ text: "größe € 😀", encode: undefined });
  });
});

describe("files as people save them", () => {
  test("give the same finding at the right column", async () => {
    const text = HAZARD.replace("      this.socket.send", "\t/* é😀 */ this.socket.send").replaceAll("socket", "größe");
    const files = Object.fromEntries(Object.entries(FORMS).map(([name, form]) => [`${name} ü😀.ts`, form(text)]));
    files["mixed.ts"] = text.replace("\n", "\r\n").replace("\n  async", "\r  async");
    files["legacy.ts"] = Buffer.from(text.replace("😀", "àç"), "latin1");
    const { findings, notices } = await report(folder({ ...files, "tsconfig.json": FORMS.utf16le(TSCONFIG) }));
    expect(notices).toEqual([]);
    expect(findings.map(({ file, start, reference }) => [file, start, reference])).toEqual(
      Object.keys(files)
        .sort()
        .map((file) => [file, { line: 6, column: 12 }, "this.größe"]),
    );
  });

  test("keep their form when fixed, and one in a code page or with a syntax error is not touched", async () => {
    const text = "// é\nexport function size(item?: { a: number; b: number }) {\n  return item!.a + item!.b;\n}\n";
    const kept = { "legacy.ts": Buffer.from(text, "latin1"), "broken.ts": Buffer.from(`${text}const = 1;\n`) };
    const saved = Object.entries(FORMS).map(([name, form]) => [`${name}.ts`, form(text)]);
    const root = folder({ "tsconfig.json": TSCONFIG, ...kept, ...Object.fromEntries(saved) });
    await fix({ cwd: root, unsafe: true });
    const read = (name) => fs.readFileSync(path.join(root, name));
    const fixed = read("plain.ts").toString();
    expect(fixed).not.toBe(text);
    for (const [name, form] of Object.entries(FORMS)) expect(read(`${name}.ts`)).toEqual(form(fixed));
    for (const [name, bytes] of Object.entries(kept)) expect(read(name)).toEqual(bytes);
  });
});

describe("files that cannot be analyzed", () => {
  test("a syntax error is named with its line, and a file with nothing intact is no clean run", async () => {
    const { root } = fixture("syntax-error");
    const { notices } = await report(root);
    expect(notices).toEqual([{ code: "syntax-error", file: "broken.ts", message: expect.stringContaining("line 8") }]);
    const alone = folder({ "tsconfig.json": TSCONFIG, "broken.ts": "export function half( {" });
    await expect(report(alone)).rejects.toThrow(/^no file to analyze: broken\.ts: .*syntax/);
  });

  test("the intact functions of a file with a syntax error keep their findings, without fixes", async () => {
    const { findings } = await report(fixture("syntax-error").root, { paths: ["broken.ts"] });
    expect(findings).toMatchObject([{ rule: "repeated-assertion", start: { line: 7 }, suggestions: [] }]);
  });

  test("each gets a notice, and the rest is analyzed", async () => {
    const root = folder({
      "tsconfig.json": TSCONFIG.replace('"strict"', '"allowJs": true, "strict"'),
      "a-parens.ts": `export const x = ${"(".repeat(50_000)}1${")".repeat(50_000)};`,
      "b-calls.ts": `declare const q: any; export const x = q${".f()".repeat(50_000)};`,
      "bundle.js": "var a=function(b){return b&&b.c};".repeat(2000),
      "client.ts": `import "./a-parens"; import "./b-calls"; import "./bundle.js"; ${HAZARD}`,
      "huge.ts": `// ${"x".repeat(MAX_FILE_CHARACTERS)}`,
      "video.ts": Buffer.from([0x47, 0x40, 0x11, 0x10, 0x00, 0x42, 0xf0, 0x25, 0xff, 0xff]),
    });
    fs.symlinkSync("nowhere.ts", path.join(root, "dangling.ts"));
    const result = await report(root);
    expect(places(result)).toEqual(["client.ts:6 stale-after-await"]);
    expect(result.notices.map(({ file, code }) => `${file} ${code}`).sort()).toEqual([
      "a-parens.ts nesting-too-deep",
      "b-calls.ts nesting-too-deep",
      "bundle.js minified-file",
      "dangling.ts unreadable-file",
      "huge.ts file-too-large",
      "video.ts syntax-error",
    ]);
  });

  test("so do a file and a folder without read permission", async () => {
    const root = folder({ "a.ts": "", "secret.ts": "", "secret/b.ts": "" });
    // File modes do not stop root, whom CI runs as.
    for (const method of ["readFileSync", "readdirSync"]) {
      const real = fs[method];
      vi.spyOn(fs, method).mockImplementation((file, ...rest) => {
        if (String(file).includes("/secret")) throw Object.assign(new Error("denied"), { code: "EACCES" });
        return real(file, ...rest);
      });
    }
    const { files, notices } = await surveyOf(root).finally(() => vi.restoreAllMocks());
    expect(files).toEqual([path.join(root, "a.ts")]);
    expect(notices.map(({ file, message }) => `${path.basename(file)}: ${message}`)).toEqual([
      "secret.ts: Not analyzed: it cannot be read (EACCES).",
      "secret: Not analyzed: it cannot be read (EACCES).",
    ]);
  });

  test("an inspection that throws costs its project alone", async () => {
    const root = folder({ "a/tsconfig.json": TSCONFIG, "a/a.ts": "", "b/tsconfig.json": TSCONFIG, "b/b.ts": "" });
    const result = await surveyOf(root, {}, async ({ targets }) => {
      if (targets[0].fileName.endsWith("a.ts")) throw new Error("oops");
      return "done";
    });
    expect(result.results).toEqual(["done"]);
    expect(codes(result)).toEqual(["internal-error"]);
    expect(result.notices[0].file).toBe(path.join(root, "a/tsconfig.json"));
  });
});
