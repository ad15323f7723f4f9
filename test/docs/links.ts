import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";

/** The links of the README and the manual in a folder that lead to no file. */
export function brokenLinks(root: string) {
  const pages = fs.readdirSync(`${root}/docs`, { recursive: true }).filter((name) => name.endsWith(".md"));
  const links = ["README.md", ...pages.map((name) => `docs/${name}`)].flatMap((page) =>
    [...fs.readFileSync(`${root}/${page}`, "utf8").matchAll(/\]\((?!https?:)([^)#]+)[^)]*\)/g)].map(([, link]) =>
      path.join(path.dirname(page), link),
    ),
  );
  expect(links.length).toBeGreaterThan(20);
  return links.filter((link) => !fs.existsSync(`${root}/${link}`));
}
