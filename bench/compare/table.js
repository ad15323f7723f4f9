import fs from "node:fs";

/** The rows of a TSV file, keyed by its header. A line that starts with `#` is a comment. */
export function readTable(file) {
  const lines = fs
    .readFileSync(file, "utf8")
    .split(/\r?\n/)
    .filter((line) => line !== "" && !line.startsWith("#"));
  const [header, ...rows] = lines.map((line) => line.split("\t"));
  return rows.map((cells) => {
    if (cells.length !== header.length)
      throw new Error(`${file}: expected ${header.length} cells in: ${cells.join(" ")}`);
    return Object.fromEntries(header.map((name, index) => [name, cells[index]]));
  });
}
