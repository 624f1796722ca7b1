import { ServerError, type ServerErrorCode, type ServerErrorDetails } from '../../errors.js';
import type { ByteReader } from '../byte-reader.js';
import { CONSISTENCIES } from './consistency.js';
import { readHost } from './events.js';

const CODES = new Map<number, ServerErrorCode>([
  [0x0000, 'SERVER_ERROR'],
  [0x000a, 'PROTOCOL_ERROR'],
  [0x0100, 'BAD_CREDENTIALS'],
  [0x1000, 'UNAVAILABLE'],
  [0x1001, 'OVERLOADED'],
  [0x1002, 'BOOTSTRAPPING'],
  [0x1003, 'TRUNCATE_FAILED'],
  [0x1100, 'WRITE_TIMEOUT'],
  [0x1200, 'READ_TIMEOUT'],
  [0x1300, 'READ_FAILURE'],
  [0x1400, 'FUNCTION_FAILURE'],
  [0x1500, 'WRITE_FAILURE'],
  [0x1600, 'CDC_WRITE_FAILURE'],
  [0x1700, 'CAS_WRITE_UNKNOWN'],
  [0x2000, 'SYNTAX_ERROR'],
  [0x2100, 'UNAUTHORIZED'],
  [0x2200, 'INVALID_QUERY'],
  [0x2300, 'CONFIG_ERROR'],
  [0x2400, 'ALREADY_EXISTS'],
  [0x2500, 'UNPREPARED'],
]);

type Fields = Omit<ServerErrorDetails, 'errorNumber'>;

export function readServerError(reader: ByteReader, version: number): ServerError {
  const errorNumber = reader.int32();
  const message = reader.string();
  const code = CODES.get(errorNumber) ?? 'SERVER_ERROR';
  return new ServerError(code, message, { errorNumber, ...readFields(reader, code, version) });
}

function readFields(reader: ByteReader, code: ServerErrorCode, version: number): Fields {
  const consistency = (): string | undefined => CONSISTENCIES[reader.uint16()];
  const replies = (): Fields => ({
    consistency: consistency(),
    received: reader.int32(),
    required: reader.int32(),
  });
  const failures = (): Fields => {
    const count = reader.int32();
    if (version < 5) return { failures: count };
    return {
      failures: count,
      reasons: reader.repeat(count, () => ({ address: readHost(reader), reason: reader.uint16() })),
    };
  };

  switch (code) {
    case 'UNAVAILABLE':
      return { consistency: consistency(), required: reader.int32(), alive: reader.int32() };
    case 'WRITE_TIMEOUT': {
      const fields = { ...replies(), writeType: reader.string() };
      const contended = version >= 5 && fields.writeType === 'CAS' && reader.remaining >= 2;
      return contended ? { ...fields, contentions: reader.uint16() } : fields;
    }
    case 'READ_TIMEOUT':
      return { ...replies(), dataPresent: reader.uint8() !== 0 };
    case 'READ_FAILURE':
      return { ...replies(), ...failures(), dataPresent: reader.uint8() !== 0 };
    case 'WRITE_FAILURE':
      return { ...replies(), ...failures(), writeType: reader.string() };
    case 'FUNCTION_FAILURE':
      return { keyspace: reader.string(), function: reader.string(), argumentTypes: reader.stringList() };
    case 'CAS_WRITE_UNKNOWN':
      return replies();
    case 'ALREADY_EXISTS':
      return { keyspace: reader.string(), table: reader.string() };
    case 'UNPREPARED':
      return { statementId: reader.shortBytes() };
    default:
      return {};
  }
}
