import { encodeValue, parseType } from 'ringwire/protocol';

/** Columns from `{ name: 'cql type' }`. */
export function columnsOf(types, userTypes = {}) {
  const lookUp = (name) =>
    userTypes[name] && { kind: 'udt', keyspace: 'ks', name, fields: columnsOf(userTypes[name], userTypes) };
  return Object.entries(types).map(([name, type]) => ({ name, type: parseType(type, lookUp) }));
}

/** Stands for a cell with just these bytes. */
export const wire = (hex) => ({ wire: Buffer.from(hex, 'hex') });

/** Rows of values as a server would send them. */
export function pageOf(columns, rows) {
  const cells = rows.flatMap((row) =>
    columns.flatMap(({ type }, i) => {
      const bytes = row[i]?.wire ?? encodeValue(type, row[i]);
      const length = Buffer.alloc(4);
      length.writeInt32BE(bytes?.length ?? -1);
      return bytes ? [length, bytes] : [length];
    }),
  );
  return { columns, columnCount: columns.length, rowCount: rows.length, data: Buffer.concat(cells) };
}
