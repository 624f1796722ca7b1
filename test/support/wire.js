// The server's side of the protocol, as far as tests need it. It is independent of the code that it checks.
export const short = (value) => Buffer.from([value >> 8, value]);
export const int = (value) => Buffer.from([value >> 24, value >> 16, value >> 8, value]);
export const string = (text) => Buffer.concat([short(Buffer.byteLength(text)), Buffer.from(text)]);
export const bytes = (data) => Buffer.concat([int(data.length), data]);
export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

export function envelope({ version, flags = 0, stream = 0, opcode, body }) {
  return Buffer.concat([Buffer.from([version, flags]), short(stream), Buffer.from([opcode]), bytes(body)]);
}

export const error = (code, message, ...extras) => ({
  opcode: 0,
  body: Buffer.concat([int(code), string(message), ...extras]),
});

export const replies = {
  writeTimeout: () => error(0x1100, 'Operation timed out', short(10), int(0), int(1), string('SIMPLE')),
  readTimeout: () => error(0x1200, 'Operation timed out', short(10), int(0), int(1), Buffer.of(0)),
  unavailable: () => error(0x1000, 'Cannot achieve consistency level', short(10), int(1), int(0)),
  overloaded: () => error(0x1001, 'Too busy'),
  bootstrapping: () => error(0x1002, 'Still starting'),
  serverError: () => error(0x0000, 'Something broke'),
  invalid: (message = 'Refused') => error(0x2200, message),
  unprepared: (id) => error(0x2500, 'Unknown statement', short(id.length), id),
};

const ROWS_RESULT = 2;
const GLOBAL_TABLES_SPEC = 1;
const HAS_MORE_PAGES = 2;
const INT_TYPE = 9;

/** A page of one int column. */
export function intRows(name, values, pagingState) {
  const flags = pagingState ? GLOBAL_TABLES_SPEC | HAS_MORE_PAGES : GLOBAL_TABLES_SPEC;
  const columnCount = 1;
  const metadata = [int(flags), int(columnCount), ...(pagingState ? [bytes(Buffer.from(pagingState))] : [])];
  const columns = [string('ks'), string('t'), string(name), short(INT_TYPE)];
  return {
    opcode: 8,
    body: Buffer.concat([
      int(ROWS_RESULT),
      ...metadata,
      ...columns,
      int(values.length),
      ...values.map((n) => bytes(int(n))),
    ]),
  };
}

/** The token of an AUTH_RESPONSE, which follows its length in four bytes. */
export const authToken = ({ body }) => body.subarray(4).toString();

const KINDS = {
  1: 'startup',
  5: 'options',
  7: 'query',
  9: 'prepare',
  10: 'execute',
  11: 'register',
  13: 'batch',
  15: 'auth',
};

const NULL_LENGTH = -1;
const UNSET_LENGTH = -2;
const HAS_VALUES = 1;
const HAS_PAGE_SIZE = 4;
const HAS_PAGING_STATE = 8;

/** `entries` has the `id` and `values` of each statement that the request runs. */
export function parseRequest({ version, opcode, body }) {
  let at = 0;
  const take = (count) => body.subarray(at, (at += count));
  const number = (size) => (size === 4 ? take(4).readInt32BE() : take(size).readUIntBE(0, size));
  const value = () => {
    const length = number(4);
    if (length === NULL_LENGTH) return null;
    return length === UNSET_LENGTH ? undefined : take(length);
  };
  const values = () => Array.from({ length: number(2) }, () => value());
  const flagsSize = version >= 5 ? 4 : 1;

  const request = { kind: KINDS[opcode], entries: [] };
  if (request.kind === 'prepare' || request.kind === 'query') request.cql = take(number(4)).toString();
  if (request.kind === 'batch') {
    request.type = ['logged', 'unlogged', 'counter'][number(1)];
    request.entries = Array.from({ length: number(2) }, () => {
      const isPrepared = number(1) !== 0;
      // A statement that is not prepared has its text in place of an id.
      const id = take(isPrepared ? number(2) : number(4));
      return { id, values: values() };
    });
    request.consistency = number(2);
  }
  if (request.kind === 'execute') {
    const id = take(number(2));
    // v5 adds the id of the result's metadata.
    if (version >= 5) take(number(2));
    request.consistency = number(2);
    const flags = number(flagsSize);
    request.entries = [{ id, values: flags & HAS_VALUES ? values() : [] }];
    if (flags & HAS_PAGE_SIZE) request.pageSize = number(4);
    if (flags & HAS_PAGING_STATE) request.pagingState = value();
  }
  return request;
}
