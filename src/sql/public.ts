// The entry `ringwire/sql`, which runs Spark SQL on Cassandra tables, files and rows. All that it names is
// promised to users.
export type { SqlErrorCode } from '../errors.js';
export type { Catalog, NamespaceProperties, TableChanges } from './catalog/catalog.js';
export type { SqlParams } from './execution/query.js';
export type { CatalogOptions, SqlOptions } from './session/clusters.js';
export type { SqlSettings } from './session/settings.js';
export {
  openSql,
  type QueryOptions,
  type Sql,
  type SqlResult,
  type SqlTableOptions,
  type TableAddress,
} from './session/sql.js';
export type { RegisterOptions } from './sources/index.js';
export { SqlError } from './sql-error.js';
