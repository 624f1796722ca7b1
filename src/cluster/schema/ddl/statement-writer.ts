import { quoteText } from '../../../protocol/index.js';
import type {
  AggregateDefinition,
  ColumnDefinition,
  FunctionDefinition,
  IndexDefinition,
  KeyspaceDefinition,
  MaskDefinition,
  Relation,
  TableDefinition,
  TriggerDefinition,
  TypeDefinition,
  ViewDefinition,
} from './definition.js';
import { spellCode, spellName, spellOption, spellTypeName, spellValue } from './spelling.js';
import { spellType } from './user-types.js';
import { spellFilter } from './view-filter.js';

const NEW_LINE = '\n    ';

/** Writes the CREATE statement for each part of `source`, placed in the keyspace `target`. */
export class StatementWriter {
  constructor(
    private readonly source: KeyspaceDefinition,
    private readonly target: string,
    private readonly ifNotExists: boolean,
  ) {}

  keyspace(): string {
    const { replication, durableWrites } = this.source;
    return `${this.create('KEYSPACE')} ${spellName(this.target)} WITH replication = ${spellOption(replication)} AND durable_writes = ${durableWrites}`;
  }

  type({ name, fields }: TypeDefinition): string {
    const lines = fields.map((field) => `${spellName(field.name)} ${this.typeText(field.type)}`);
    return `${this.create('TYPE')} ${this.qualified(name, spellTypeName)} ${block(lines)}`;
  }

  function({ name, parameters, returnType, isCalledOnNull, language, body }: FunctionDefinition): string {
    const list = parameters.map((each) => `${spellName(each.name)} ${this.argumentType(each.type)}`);
    return [
      `${this.create('FUNCTION')} ${this.qualified(name, spellTypeName)}(${list.join(', ')})`,
      `${isCalledOnNull ? 'CALLED' : 'RETURNS NULL'} ON NULL INPUT`,
      `RETURNS ${this.argumentType(returnType)}`,
      `LANGUAGE ${spellName(language)}`,
      `AS ${spellCode(body)}`,
    ].join(NEW_LINE);
  }

  aggregate(aggregate: AggregateDefinition): string {
    const { name, argumentTypes, stateFunction, stateType, finalFunction, initialState } = aggregate;
    const list = argumentTypes.map((type) => this.argumentType(type));
    return [
      `${this.create('AGGREGATE')} ${this.qualified(name, spellTypeName)}(${list.join(', ')})`,
      `SFUNC ${spellTypeName(stateFunction)}`,
      `STYPE ${this.argumentType(stateType)}`,
      ...(finalFunction === undefined ? [] : [`FINALFUNC ${spellTypeName(finalFunction)}`]),
      ...(initialState === undefined ? [] : [`INITCOND ${initialState}`]),
    ].join(NEW_LINE);
  }

  table(table: TableDefinition): string {
    const lines = [...table.columns.map((column) => this.column(column)), primaryKey(table)];
    const properties = [...(table.isCompact ? ['COMPACT STORAGE'] : []), ...propertiesOf(table)];
    return `${this.create('TABLE')} ${this.qualified(table.name)} ${block(lines)}${withClause(' ', properties)}`;
  }

  index({ name, target, className, options }: IndexDefinition, table: string): string {
    const rest = `${spellName(name)} ON ${this.qualified(table)} (${target})`;
    if (className === undefined) return `${this.create('INDEX')} ${rest}`;
    const properties = Object.keys(options).length > 0 ? [`OPTIONS = ${spellOption(options)}`] : [];
    return `${this.create('CUSTOM INDEX')} ${rest} USING ${quoteText(className)}${withClause(' ', properties)}`;
  }

  trigger({ name, className }: TriggerDefinition, table: string): string {
    return `${this.create('TRIGGER')} ${spellName(name)} ON ${this.qualified(table)} USING ${quoteText(className)}`;
  }

  view(view: ViewDefinition): string {
    return [
      `${this.create('MATERIALIZED VIEW')} ${this.qualified(view.name)} AS`,
      `SELECT ${view.hasAllColumns ? '*' : namesOf(view.columns).join(', ')}`,
      `FROM ${this.qualified(view.baseTable)}`,
      `WHERE ${spellFilter(view)}`,
      primaryKey(view) + withClause(NEW_LINE, propertiesOf(view)),
    ].join(NEW_LINE);
  }

  private create(what: string): string {
    return `CREATE ${what}${this.ifNotExists ? ' IF NOT EXISTS' : ''}`;
  }

  private qualified(name: string, spell = spellName): string {
    return `${spellName(this.target)}.${spell(name)}`;
  }

  private typeText(type: string): string {
    return spellType(type, this.source.types);
  }

  /** The server freezes what functions take and give, and refuses to be told so. */
  private argumentType(type: string): string {
    return this.typeText(type.replace(/^frozen<(.*)>$/s, '$1'));
  }

  private column({ name, type, kind, mask }: ColumnDefinition): string {
    const masking = mask ? ` MASKED WITH ${this.mask(mask)}` : '';
    return `${spellName(name)} ${this.typeText(type)}${kind === 'static' ? ' STATIC' : ''}${masking}`;
  }

  private mask(mask: MaskDefinition): string {
    const keyspace = mask.keyspace === this.source.name ? this.target : mask.keyspace;
    const values = mask.arguments.map(({ type, value }) => spellValue(type, value));
    return `${spellName(keyspace)}.${spellTypeName(mask.name)}(${values.join(', ')})`;
  }
}

function block(lines: readonly string[]): string {
  return `(${NEW_LINE}${lines.join(`,${NEW_LINE}`)}\n)`;
}

function namesOf(columns: readonly ColumnDefinition[]): string[] {
  return columns.map(({ name }) => spellName(name));
}

function primaryKey({ columns }: Relation): string {
  const partition = namesOf(columns.filter(({ kind }) => kind === 'partition_key'));
  const clustering = namesOf(columns.filter(({ kind }) => kind === 'clustering'));
  const first = partition.length > 1 ? [`(${partition.join(', ')})`] : partition;
  return `PRIMARY KEY (${[...first, ...clustering].join(', ')})`;
}

function propertiesOf({ columns, options }: Relation): string[] {
  const order = columns
    .filter(({ kind }) => kind === 'clustering')
    .map(({ name, isDescending }) => `${spellName(name)} ${isDescending ? 'DESC' : 'ASC'}`);
  return [
    ...(order.length > 0 ? [`CLUSTERING ORDER BY (${order.join(', ')})`] : []),
    ...Object.entries(options).map(([name, value]) => `${name} = ${spellOption(value)}`),
  ];
}

function withClause(lead: string, properties: readonly string[]): string {
  return properties.length > 0 ? `${lead}WITH ${properties.join(`${NEW_LINE}AND `)}` : '';
}
