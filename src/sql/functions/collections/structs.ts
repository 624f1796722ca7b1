import { invalid, unsupported } from '../../sql-error.js';
import type { Expr } from '../../typing/expr.js';
import { engineField } from '../../typing/sql-type.js';
import { type Definitions, scalar } from '../definition.js';
import { refuseComputed } from './operands.js';

export function structOf(names: readonly string[], values: readonly Expr[]): Expr {
  if (names.length === 0) unsupported('A struct with no fields');
  if (new Set(names.map((name) => name.toLowerCase())).size < names.length) {
    unsupported('A struct with two fields of one name', undefined, 'Name them with AS.');
  }
  return {
    type: { kind: 'struct', fields: values.map(({ type }, i) => ({ name: names[i]!, type })) },
    sql: `struct_pack(${values.map(({ sql }, i) => `${engineField(names[i]!)} := ${sql}`).join(', ')})`,
  };
}

export const STRUCTS: Definitions = {
  struct: scalar((args, { names }) =>
    structOf(
      args.map((_, i) => names[i] ?? `col${i + 1}`),
      args,
    ),
  ),
  named_struct: scalar((args) => {
    if (args.length % 2 !== 0) invalid('named_struct() takes a value for each name.');
    const names = args
      .filter((_, i) => i % 2 === 0)
      .map((name) => {
        const { type, constant } = name;
        refuseComputed(name, 'a name in named_struct()');
        return type.kind === 'string' && typeof constant?.value === 'string'
          ? constant.value
          : invalid('The names in named_struct() must be string literals.');
      });
    return structOf(
      names,
      args.filter((_, i) => i % 2 === 1),
    );
  }),
};

/** The fields of a struct, in their order. */
export function fieldsOf({ type, sql }: Expr): { name: string; value: Expr }[] {
  return (type.kind === 'struct' ? type.fields : []).map(({ name, type }, i) => ({
    name,
    value: { type, sql: `struct_extract_at(${sql}, ${i + 1})` },
  }));
}
