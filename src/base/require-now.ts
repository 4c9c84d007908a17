/**
 * Loads a CommonJS package on first use. With a static `import`, every thread of every command
 * would parse the package twice at startup.
 */
export function requireNow<Module>(name: string): Module {
  return process.getBuiltinModule('node:module').createRequire(import.meta.url)(name);
}
