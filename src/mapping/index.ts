// The mapping layer converts objects to and from columns, with mappers, converters and table definitions.
export { accessorMapper } from './accessor-mapper.js';
export { compileFunction } from './compile-function.js';
export { type FieldShape, shapeCheck } from './compiled-rows.js';
export { Conversions } from './conversions.js';
export type { Converter } from './converter.js';
export { defaultMapper } from './default-mapper.js';
export { Encoded } from './encoded.js';
export { attachMapper, type Class, type Mapper, type Shape } from './mapper.js';
export { chooseMapper, type MapperChoice } from './mapper-choice.js';
export type { MapperOptions, PropertyName } from './mapper-options.js';
export { locate, type ResultColumn, Row } from './row.js';
export {
  mapperOfForm,
  propertiesFor,
  type RawRows,
  type ResultForm,
  RowDecoder,
  type RowReaderFactory,
} from './row-decoder.js';
export { RowExtractor, type RowWriterFactory } from './row-extractor.js';
export {
  COLLECTION_OPS,
  type CollectionOp,
  type ColumnSelector,
  type From,
  type Selector,
  toSelector,
  type ValueSource,
} from './selectors.js';
export { snapshotRow, snapshotValue } from './snapshot.js';
export { adoptSource, isAsync, forEachWhile, type Source } from './source.js';
export {
  createTableCql,
  createTableStatement,
  defineTable,
  schemaOf,
  type TableDefinition,
  type TableLayout,
} from './table-definition.js';
export { inferDefinition, type InferOptions, inferTable } from './table-inference.js';
export { RowIterator } from './row-iterator.js';
export { conclude, type Guess, widen } from './type-inference.js';
