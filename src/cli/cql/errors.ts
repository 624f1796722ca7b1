import { leadingKeyword } from '../../cluster/index.js';
import { RingwireError, ServerError } from '../../errors.js';
import { SqlError } from '../../sql/index.js';
import { mayHoldPassword } from '../statements/history.js';

// The server counts lines from 1 and columns from 0. For the end of the text, it may say line 0:-1.
const SERVER_PLACE = /^line (\d+):(-?\d+) /;

const WRONG_AS_WRITTEN = ['INVALID_QUERY', 'CONFIG_ERROR'];
const ABSENT = /^unconfigured table|^(?:keyspace|table) .* (?:does not|doesn't) exist/i;

const CQLSH_COMMANDS = new Map([
  ['COPY', 'Use "ringwire load" or "ringwire unload".'],
  ['SOURCE', 'Use "ringwire cql -f FILE".'],
  ['PAGING', 'Use --page-size.'],
  ['SERIAL', 'Use --serial-consistency.'],
  ['EXPAND', 'Use --format vertical.'],
  ['LOGIN', 'Use --username.'],
]);

/** Puts the statement's place in its script, of which `lead` comes before it, in front of its error. */
export function locateError(error: unknown, statement: string, lead: string): unknown {
  if (!(error instanceof RingwireError) || error.code === 'ABORTED') return error;
  const line = `Line ${lead.split(/\r\n?|\n/).length}`;
  if (error.code !== 'SYNTAX_ERROR') {
    const isWrong =
      error instanceof ServerError && WRONG_AS_WRITTEN.includes(error.code) && !ABSENT.test(error.message);
    return new RingwireError(isWrong ? 'INVALID_ARGUMENT' : error.code, `${line}: ${error.message}`, {
      cause: error,
    });
  }

  const keyword = leadingKeyword(statement);
  const advice = CQLSH_COMMANDS.get(keyword);
  if (advice) {
    return new SqlError('SQL_SYNTAX', `${line}: ${keyword} is a command of cqlsh, and not CQL. ${advice}`);
  }
  const offset = offsetOf(error.message, statement);
  if (mayHoldPassword(statement)) {
    return new SqlError(
      'SQL_SYNTAX',
      `${line}: The statement has a syntax error, which is not shown as it may hold a password.`,
    );
  }
  if (offset === undefined) return new SqlError('SQL_SYNTAX', `${line}: ${error.message}`);
  const end = offset + /^\w*/.exec(statement.slice(offset))![0].length;
  return new SqlError('SQL_SYNTAX', error.message.replace(SERVER_PLACE, ''), { start: offset, end })
    .locate(statement)
    .within(lead);
}

function offsetOf(message: string, statement: string): number | undefined {
  const [, line, column] = SERVER_PLACE.exec(message) ?? [];
  if (line === undefined) return undefined;
  const end = statement.trimEnd().length;
  if (line === '0') return end;
  const before = statement.split('\n', Number(line) - 1);
  return Math.min(
    end,
    before.reduce((sum, text) => sum + text.length + 1, Math.max(0, Number(column))),
  );
}
