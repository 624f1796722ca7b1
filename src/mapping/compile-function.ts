type Helpers = Readonly<Record<string, unknown>>;

// A function that is used again has already been optimised, so the next save or scan starts at full speed.
const compiled = new Map<string, { readonly helpers: Helpers; readonly result: unknown }>();
const MAX_COMPILED = 200;

/**
 * `body` is code that returns a function, and may use the `helpers` by their names. Returns `undefined` where the
 * runtime forbids compiling code.
 */
export function compileFunction(body: string, helpers: Helpers = {}): unknown {
  const known = compiled.get(body);
  if (known && Object.entries(helpers).every(([name, helper]) => known.helpers[name] === helper)) {
    return known.result;
  }
  if (compiled.size >= MAX_COMPILED) compiled.clear();
  const result = compile(body, helpers);
  compiled.set(body, { helpers, result });
  return result;
}

function compile(body: string, helpers: Helpers): unknown {
  // V8 inlines a helper that is a constant, but not one that is a parameter.
  const declarations = `const { ${Object.keys(helpers).join(', ')} } = helpers;`;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    const make = new Function('helpers', `'use strict'; ${declarations} ${body}`);
    return (make as (helpers: Helpers) => unknown)(helpers);
  } catch (error) {
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}
