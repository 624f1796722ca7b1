import { invalid, unsupported } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { nullOf } from '../../typing/expr.js';
import { isSameType, NULL, showType } from '../../typing/sql-type.js';
import { checkCount, type Definitions, type Generator } from '../definition.js';
import { asArray, asMap, entriesOf, listOf, refuseComputed } from './operands.js';
import { fieldsOf, structOf } from './structs.js';

const MAX_STACK_ROWS = 10_000;

function explode({ outer = false, numbered = false }): Generator {
  return {
    kind: 'generator',
    outer,
    build(args, call) {
      checkCount(args, call, 1);
      const source = args[0]!;
      const isMap = source.type.kind === 'map';
      return {
        array: isMap ? entriesOf(asMap(source, call)) : source,
        outputs: (element, position) => [
          ...(numbered ? [{ name: 'pos', value: position }] : []),
          ...(isMap ? fieldsOf(element) : [{ name: 'col', value: element }]),
        ],
      };
    },
  };
}

function inline({ outer = false }): Generator {
  return {
    kind: 'generator',
    outer,
    build(args, call) {
      checkCount(args, call, 1);
      const array = asArray(args[0]!, call);
      if (array.type.element.kind !== 'struct') {
        invalid(`${call.name}() takes an array of structs, not ${showType(array.type)}.`);
      }
      return { array, outputs: fieldsOf };
    },
  };
}

const stack: Generator = {
  kind: 'generator',
  outer: false,
  build(args, call) {
    checkCount(args, call, 2, Infinity);
    const [first, ...cells] = args;
    refuseComputed(first!, 'the number of rows in stack()');
    const height = first!.type.kind === 'int' ? Number(first!.constant?.value) : 0;
    if (!(height > 0)) invalid('stack() takes a positive number of rows first.');
    if (height > MAX_STACK_ROWS) unsupported(`stack() of more than ${MAX_STACK_ROWS} rows`);
    const width = Math.ceil(cells.length / height);
    const types = Array.from({ length: width }, () => NULL);
    cells.forEach(({ type }, i) => {
      const known = types[i % width]!;
      if (known.kind === 'null') types[i % width] = type;
      else if (type.kind !== 'null' && !isSameType(type, known)) {
        invalid(`A column of stack() has both ${showType(known)} and ${showType(type)}. Use a CAST.`);
      }
    });
    const rows = Array.from({ length: height }, (_, row) =>
      structOf(
        types.map((_type, i) => `col${i}`),
        types.map((type, i) => cast(cells[row * width + i] ?? nullOf(type), type)),
      ),
    );
    return { array: listOf(rows[0]!.type, rows), outputs: fieldsOf };
  },
};

export const GENERATORS: Definitions = {
  stack,
  explode: explode({}),
  explode_outer: explode({ outer: true }),
  posexplode: explode({ numbered: true }),
  posexplode_outer: explode({ numbered: true, outer: true }),
  inline: inline({}),
  inline_outer: inline({ outer: true }),
};
