const SPACE_OR_COMMENT = /\s+|(?:--|\/\/)[^\n\r]*|\/\*.*?\*\//sy;

/** The first word of a statement, in capitals. */
export function leadingKeyword(cql: string): string {
  let start = 0;
  for (SPACE_OR_COMMENT.lastIndex = 0; SPACE_OR_COMMENT.test(cql);) start = SPACE_OR_COMMENT.lastIndex;
  return /^\w*/.exec(cql.slice(start, start + 20))![0].toUpperCase();
}

/** Other statements run once, and may hold a password, which the server would store with a prepared one. */
export function isWorthPreparing(keyword: string): boolean {
  return ['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'BEGIN'].includes(keyword);
}

export function mayHoldSecret(cql: string): boolean {
  return (
    !isWorthPreparing(leadingKeyword(cql)) &&
    /\b(?:ROLE|USER)\b.*(?:PASSWORD|OPTIONS)/is.test(cql.slice(0, 4096))
  );
}
