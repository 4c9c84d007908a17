/**
 * Loads a CommonJS package when it is first needed. An `import` would have every thread of every
 * command parse it twice at its start.
 */
export function requireNow<Module>(name: string): Module {
  return process.getBuiltinModule('node:module').createRequire(import.meta.url)(name);
}
