import { invalid } from '../../sql-error.js';
import { showType } from '../../typing/sql-type.js';
import { checkCount, type Definitions, type Generator } from '../definition.js';
import { asArray, asMap, entriesOf } from './operands.js';
import { fieldsOf } from './structs.js';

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

export const GENERATORS: Definitions = {
  explode: explode({}),
  explode_outer: explode({ outer: true }),
  posexplode: explode({ numbered: true }),
  posexplode_outer: explode({ numbered: true, outer: true }),
  inline: inline({}),
  inline_outer: inline({ outer: true }),
};
