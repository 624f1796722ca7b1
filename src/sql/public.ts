// The entry `ringwire/sql`. All that it names is promised to users.
export type { SqlParams } from './execution/query.js';
export { openSql, type QueryOptions, type Sql, type SqlOptions, type SqlResult } from './session/sql.js';
export { SqlError } from './sql-error.js';
