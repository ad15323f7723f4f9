import path from "node:path";

// Inside this layer a path is absolute and has forward slashes, as in the compiler.

export const slashed = (file: string): string => (path.sep === "/" ? file : file.replaceAll(path.sep, "/"));
export const absolute = (base: string, file: string): string => slashed(path.resolve(base, file));
export const relative = (base: string, file: string): string => slashed(path.relative(base, file)) || ".";
export const folderOf = (file: string): string => slashed(path.dirname(file));
export const nameOf = (file: string): string => file.slice(file.lastIndexOf("/") + 1);
export const child = (folder: string, name: string): string => (folder.endsWith("/") ? folder : `${folder}/`) + name;

export function contains(folder: string, file: string): boolean {
  return file === folder || file.startsWith(child(folder, ""));
}

/** The folder itself, then each one above it. */
export function ancestors(folder: string): string[] {
  const all = [folder];
  for (let above = folderOf(folder); above !== all.at(-1); above = folderOf(above)) all.push(above);
  return all;
}

/** `.d.ts`, and also the declarations of other files, such as `app.d.css.ts`. */
export const isDeclaration = (file: string): boolean => /\.d\.(?:[cm]?ts|[^./]+\.ts)$/.test(file);
export const isJavaScript = (file: string): boolean => /\.(?:[cm]?js|jsx)$/.test(file);
export const isCode = (file: string): boolean => /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte)$/.test(file);
export const isSource = (file: string): boolean => isCode(file) && !isDeclaration(file);
export const isComponent = (file: string): boolean => /\.(?:vue|svelte)$/.test(file);
/** Code in a form that safelet does not read. */
export const isUnsupported = (file: string): boolean => file.endsWith(".astro");
export const isConfig = (file: string): boolean => /(?:^|\/)[jt]sconfig(?:\.[^/]+)?\.json$/.test(file);

/** Whether a file is a dependency of the repository at `root`, which may itself lie in a `node_modules`. */
export function isInstalled(root: string, file: string): boolean {
  return file.includes("/node_modules/", contains(root, file) ? root.length - 1 : 0);
}
