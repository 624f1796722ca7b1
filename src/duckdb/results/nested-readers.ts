import type { DuckDBType } from '@duckdb/node-api';
import type { CqlType } from '../../protocol/index.js';
import type { Native } from '../library.js';
import { mapSlots, mapValid, type ReadContext, scalarReader, type VectorReader } from './scalar-readers.js';

type Read = VectorReader['read'];
type Assemble = (parts: unknown[]) => unknown;

const asArray: Assemble = (parts) => parts;

/** A slot is a 64-bit offset and a 64-bit count of elements. */
function readLists(native: Native, readElements: Read, assemble: Assemble): Read {
  return (vector, count) => {
    const elements = readElements(native.list_vector_get_child(vector), native.list_vector_get_size(vector));
    return mapSlots(native, vector, count, 16, (view, at) => {
      const offset = view.getUint32(at, true);
      return assemble(elements.slice(offset, offset + view.getUint32(at + 8, true)));
    });
  };
}

function readStructs(native: Native, fields: readonly VectorReader[], assemble: Assemble): Read {
  return (vector, count) => {
    const columns = fields.map((field, i) => field.read(native.struct_vector_get_child(vector, i), count));
    return mapValid(native, vector, count, (index) => assemble(columns.map((values) => values[index])));
  };
}

export function readerFor(type: DuckDBType, context: ReadContext): VectorReader {
  const { api, native, lossless } = context;
  switch (type.typeId) {
    case api.DuckDBTypeId.LIST: {
      const element = readerFor(type.valueType, context);
      return {
        type: { kind: 'list', element: element.type },
        read: readLists(native, element.read, asArray),
      };
    }
    case api.DuckDBTypeId.ARRAY: {
      const element = readerFor(type.valueType, context);
      const size = type.length;
      const read: Read = (vector, count) => {
        const elements = element.read(native.array_vector_get_child(vector), count * size);
        return mapValid(native, vector, count, (index) => elements.slice(index * size, (index + 1) * size));
      };
      return { type: { kind: 'list', element: element.type }, read };
    }
    case api.DuckDBTypeId.MAP: {
      const [key, value] = [readerFor(type.keyType, context), readerFor(type.valueType, context)];
      const assemble: Assemble = lossless ? asArray : (entries) => new Map(entries as [unknown, unknown][]);
      return {
        type: { kind: 'map', key: key.type, value: value.type },
        read: readLists(native, readStructs(native, [key, value], asArray), assemble),
      };
    }
    case api.DuckDBTypeId.STRUCT: {
      const names = type.entryNames;
      const readers = type.entryTypes.map((each) => readerFor(each, context));
      const fields = readers.map((reader, i) => ({ name: names[i]!, type: reader.type }));
      // The fields of `(1, 2)` have no names.
      const isTuple = names.every((name) => name === '');
      const cqlType: CqlType = isTuple
        ? { kind: 'tuple', elements: fields.map((field) => field.type) }
        : { kind: 'udt', keyspace: '', name: '', fields };
      const asObject: Assemble = (values) => Object.fromEntries(values.map((value, i) => [names[i]!, value]));
      return { type: cqlType, read: readStructs(native, readers, lossless || isTuple ? asArray : asObject) };
    }
    default:
      return scalarReader(type, context);
  }
}
