import { splitStatements, type Sql, SqlError } from '../../sql/index.js';
import type { Language } from '../statements/language.js';
import { pointToCql } from './cql-hint.js';

export function sqlLanguage(sql: Sql): Language {
  return {
    get place() {
      const { catalog = 'sql', namespace } = sql.current;
      return namespace === undefined ? catalog : `${catalog}.${namespace}`;
    },
    historyFile: '.ringwire_history',
    help: [
      'Statements are Spark SQL. For CQL, run "ringwire cql". To look around:',
      '  SHOW NAMESPACES;   USE shop;   SHOW TABLES;   DESCRIBE orders;   EXPLAIN SELECT …;',
    ],
    split: splitStatements,
    open: (statement, signal) => sql.open(statement, [], { signal }),
    explain(error, statement, lead) {
      pointToCql(error, statement);
      return error instanceof SqlError ? error.within(lead) : error;
    },
    completions: (input, word) => sql.completions(input, word),
  };
}
