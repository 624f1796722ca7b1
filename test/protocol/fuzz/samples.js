// What a server might send, written apart from the code that reads it. It is valid while the dice stay honest.
const join = (...parts) => Buffer.concat(parts.flat(Infinity).filter(Boolean));
const MARSHAL = 'org.apache.cassandra.db.marshal.';
const NAMES = ['a', 'b', 'é', '__proto__', 'constructor', 'toString'];

const fixed = (size) => (dice) => dice.noise(size);
const words = (dice) => Buffer.from(dice.pick(NAMES).repeat(dice.below(9)));

/** Id, class, a maker of values, and their size where a vector joins them without lengths. */
const SCALARS = {
  ascii: [0x01, 'AsciiType', () => Buffer.from('cat')],
  bigint: [0x02, 'LongType', fixed(8), 8],
  blob: [0x03, 'BytesType', words],
  boolean: [0x04, 'BooleanType', fixed(1), 1],
  counter: [0x05, 'CounterColumnType', fixed(8)],
  decimal: [0x06, 'DecimalType', (dice) => join(dice.int(dice.below(9)), dice.noise(1 + dice.below(20)))],
  double: [0x07, 'DoubleType', fixed(8), 8],
  float: [0x08, 'FloatType', fixed(4), 4],
  int: [0x09, 'Int32Type', fixed(4), 4],
  timestamp: [0x0b, 'TimestampType', fixed(8), 8],
  uuid: [0x0c, 'UUIDType', fixed(16), 16],
  text: [0x0d, 'UTF8Type', words],
  varint: [0x0e, 'IntegerType', (dice) => dice.noise(1 + dice.below(20))],
  timeuuid: [0x0f, 'TimeUUIDType', fixed(16), 16],
  inet: [0x10, 'InetAddressType', (dice) => dice.noise(dice.pick([4, 16]))],
  date: [0x11, 'SimpleDateType', fixed(4)],
  time: [0x12, 'TimeType', (dice) => join(dice.int(7), dice.noise(4))],
  smallint: [0x13, 'ShortType', fixed(2)],
  tinyint: [0x14, 'ByteType', fixed(1)],
  duration: [0x15, 'DurationType', (dice) => join([2, 400, 70_000].map((n) => uvint(dice.number(n))))],
};

function uvint(number) {
  if (number < 0) return Buffer.alloc(9, 0xff);
  return number < 0x80 ? Buffer.of(number) : Buffer.of(0xf0, number >> 24, number >> 16, number >> 8, number);
}

export function anyType(dice, depth = dice.below(4)) {
  const inner = () => anyType(dice, dice.below(depth));
  if (depth === 0) return { kind: dice.pick(Object.keys(SCALARS)) };
  return dice.pick([
    () => ({ kind: dice.pick(['list', 'set']), element: inner() }),
    () => ({ kind: 'map', key: inner(), value: inner() }),
    () => ({ kind: 'tuple', elements: dice.some(3, inner, 1) }),
    () => ({ kind: 'vector', element: inner(), dimensions: 1 + dice.below(3) }),
    () => ({
      kind: 'udt',
      keyspace: 'k',
      name: 'u',
      fields: dice.some(3, () => ({ name: dice.pick(NAMES), type: inner() }), 1),
    }),
  ])();
}

const partsOf = (type) =>
  type.elements ??
  type.fields?.map((field) => field.type) ??
  (type.key ? [type.key, type.value] : [type.element]);
const isJoined = (type) => (type.kind === 'vector' ? isJoined(type.element) : SCALARS[type.kind]?.[3]);
const extraDepth = (dice) => (dice.lies() ? dice.pick([1, 99, 101, 5000]) : 0);

export function value(dice, type) {
  if (dice.lies()) return dice.noise(dice.below(10));
  if (SCALARS[type.kind]) return SCALARS[type.kind][2](dice);
  const cells = () => partsOf(type).map((part) => dice.bytes(dice.chance(0.1) ? null : value(dice, part)));
  if (type.kind === 'tuple' || type.kind === 'udt') return join(cells().slice(0, 1 + dice.below(4)));
  if (type.kind === 'vector') {
    const elements = Array.from({ length: type.dimensions }, () => value(dice, type.element));
    return join(
      elements.map((bytes) => [!isJoined(type.element) && uvint(dice.number(bytes.length)), bytes]),
    );
  }
  const entries = dice.some(3, cells);
  return join(dice.int(entries.length), entries);
}

export function marshalClass(dice, type) {
  if (SCALARS[type.kind]) return MARSHAL + SCALARS[type.kind][1];
  const hex = (name) => Buffer.from(name).toString('hex');
  let parts = partsOf(type).map((part) => marshalClass(dice, part));
  if (type.kind === 'vector') parts.push(` ${dice.number(type.dimensions)}`);
  if (type.kind === 'udt') {
    parts = ['k', hex('u'), ...parts.map((part, i) => `${hex(type.fields[i].name)}:${part}`)];
  }
  const name = type.kind === 'udt' ? 'User' : type.kind[0].toUpperCase() + type.kind.slice(1);
  const extra = extraDepth(dice);
  const wrapper = dice.pick(['ListType(', 'FrozenType(']);
  return `${wrapper.repeat(extra)}${MARSHAL}${name}Type(${parts.join(',')})${')'.repeat(extra)}`;
}

/** As the schema tables spell it. Adds the user types that it names to `rows`. */
export function typeText(dice, type, rows) {
  if (dice.lies()) return dice.pick([`u${dice.below(3)}`, null, '', '"', '__proto__']);
  if (SCALARS[type.kind]) return type.kind;
  if (dice.chance(0.1)) return `'${marshalClass(dice, type)}'`;
  const parts = partsOf(type).map((part) => typeText(dice, part, rows));
  if (type.kind === 'udt') {
    const [type_name, field_names] = [
      `u${rows.length}`,
      dice.lies() ? null : type.fields.map((field) => field.name),
    ];
    rows.push({ type_name, field_names, field_types: parts.slice(Number(dice.lies())) });
    return `frozen<${type_name}>`;
  }
  if (type.kind === 'vector') parts.push(dice.number(type.dimensions));
  const extra = extraDepth(dice);
  return `${dice.pick(['list<', 'frozen<']).repeat(extra)}${type.kind}<${parts.join(', ')}>${'>'.repeat(extra)}`;
}

function typeOption(dice, type) {
  const lists = Buffer.alloc(2 * extraDepth(dice), '0020', 'hex');
  if (type.kind === 'vector' || dice.chance(0.1)) {
    return [lists, dice.short(0), dice.string(marshalClass(dice, type))];
  }
  if (SCALARS[type.kind]) return [lists, dice.short(SCALARS[type.kind][0])];
  const id = dice.short({ list: 0x20, map: 0x21, set: 0x22, udt: 0x30, tuple: 0x31 }[type.kind]);
  const parts = partsOf(type).map((part, i) => [
    type.fields && dice.string(type.fields[i].name),
    typeOption(dice, part),
  ]);
  return [
    lists,
    id,
    type.fields && ['k', 'u'].map(dice.string),
    (type.fields ?? type.elements) && dice.short(parts.length),
    parts,
  ];
}

function columns(dice, types, oneTable) {
  const table = () => ['k', 't'].map(dice.string);
  return [
    oneTable && table(),
    types.map((type) => [!oneTable && table(), dice.string(dice.pick(NAMES)), typeOption(dice, type)]),
  ];
}

/** Flags: one table (1), more pages (2), no metadata (4), new metadata (8). */
function metadata(dice, types) {
  const flags = dice.pick([0, 1, 1, 3, 4, 6, 9]);
  return [
    dice.int(flags),
    dice.int(types.length),
    flags & 2 && dice.bytes(dice.noise(5)),
    flags & 8 && dice.string('id'),
    !(flags & 4) && columns(dice, types, flags & 1),
  ];
}

const someTypes = (dice) => dice.some(4, () => anyType(dice), dice.lies() ? 0 : 1);
const host = (dice, size = dice.pick([4, 16])) => [Buffer.of(dice.number(size)), dice.noise(size)];

function rows(dice) {
  const types = someTypes(dice);
  const cells = dice.some(4, () =>
    types.map((type) => dice.bytes(dice.chance(0.2) ? null : value(dice, type))),
  );
  return [dice.int(2), metadata(dice, types), dice.int(cells.length), cells];
}

function prepared(dice, version) {
  const types = someTypes(dice);
  const keys = types.slice(dice.below(3)).map((_, i) => dice.short(i));
  const head = [
    dice.int(4),
    dice.string('id'),
    version === 5 && dice.string('result'),
    dice.int(1),
    dice.int(types.length),
  ];
  return [head, dice.int(keys.length), keys, columns(dice, types, true), metadata(dice, someTypes(dice))];
}

function schemaChange(dice) {
  const target = dice.pick(['KEYSPACE', 'TABLE', 'FUNCTION']);
  return [
    ['CREATED', target, 'k'].map(dice.string),
    target !== 'KEYSPACE' && dice.string('n'),
    target === 'FUNCTION' && dice.strings(['int']),
  ];
}

function error(dice, version) {
  const replies = () => [dice.short(4), dice.int(1), dice.int(2)];
  const failures = () => [replies(), dice.int(1), version === 5 && [host(dice), dice.short(1)]];
  const [code, fields] = dice.pick([
    [0x2200, () => []],
    [0x1000, replies],
    [0x1100, () => [replies(), dice.string('CAS'), dice.short(1)]],
    [0x1200, () => [replies(), Buffer.of(1)]],
    [0x1300, () => [failures(), Buffer.of(1)]],
    [0x1400, () => [dice.string('k'), dice.string('f'), dice.strings(['int'])]],
    [0x1500, () => [failures(), dice.string('SIMPLE')]],
    [0x1700, replies],
    [0x2400, () => ['k', 't'].map(dice.string)],
    [0x2500, () => dice.string('id')],
  ]);
  return [dice.int(code), dice.string('text'), fields()];
}

const MESSAGES = [
  [0x00, error],
  [0x02, () => []],
  [0x03, (dice) => dice.string('Authenticator')],
  [0x06, (dice) => [dice.short(1), dice.string(dice.pick(NAMES)), dice.strings(NAMES)]],
  ...new Array(6).fill([0x08, rows]),
  [0x08, prepared],
  [
    0x08,
    (dice) =>
      dice.pick([
        () => dice.int(1),
        () => [dice.int(3), dice.string('k')],
        () => [dice.int(5), schemaChange(dice)],
      ])(),
  ],
  [0x0c, (dice) => [dice.string('SCHEMA_CHANGE'), schemaChange(dice)]],
  [0x0c, (dice) => [['STATUS_CHANGE', 'UP'].map(dice.string), host(dice), dice.int(9042)]],
  [0x0e, (dice) => dice.bytes(dice.noise(9))],
  [0x10, (dice) => dice.bytes(null)],
];

export function response(dice, version) {
  const [opcode, message] = dice.pick(MESSAGES);
  const flags = dice.pick([0, 0, 0, 2, 4, 8, 14]);
  const body = join(
    flags & 2 && dice.noise(16),
    flags & 8 && dice.strings(['careful', 'slow']),
    flags & 4 && [dice.short(1), dice.string(dice.pick(NAMES)), dice.bytes(dice.noise(3))],
    message(dice, version),
  );
  return {
    version,
    flags: dice.number(flags) & 0xff,
    stream: 1,
    opcode: dice.number(opcode) & 0xff,
    body: dice.mutate(body),
  };
}
