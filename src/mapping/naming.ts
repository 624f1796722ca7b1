/** `HTTPCode` gives `http_code`, and `line1` gives `line_1`. */
export function snakeCase(property: string): string {
  return property
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=[a-zA-Z])(?=\d)/g, '_')
    .toLowerCase();
}

/** The camelCase form, where that leads back to the same column. */
export function camelCase(column: string): string {
  const camel = column.replace(/(?<=[a-z\d])_([a-z\d])/g, (_, letter: string) => letter.toUpperCase());
  return matchColumn(camel, [column]) === column ? camel : column;
}

/** The exact name, or else its snake_case, with or without an underscore before digits. */
export function matchColumn(property: string, columns: readonly string[]): string | undefined {
  if (columns.includes(property)) return property;
  const snake = snakeCase(property);
  return [snake, snake.replace(/_(?=\d)/g, '')].find((name) => columns.includes(name));
}
