import { distance } from 'fastest-levenshtein';
import { SchemaError } from './errors.js';

const MAX_SUGGESTIONS = 3;

const folded = (name: string): string => name.slice(0, 200).toLowerCase().replaceAll('_', '');

/** The candidates that `name` could be a slip for, nearest first. */
export function nearMatches(name: string, candidates: Iterable<string>): string[] {
  const wanted = folded(name);
  const tolerance = Math.max(2, Math.floor(wanted.length / 3));
  return [...candidates]
    .map((candidate) => ({ candidate, text: folded(candidate), edits: distance(wanted, folded(candidate)) }))
    .filter(({ text, edits }) => edits <= tolerance || (wanted.length > 3 && text.includes(wanted)))
    .sort((a, b) => a.edits - b.edits)
    .filter(({ edits }, _, [best]) => edits <= best!.edits + 1)
    .slice(0, MAX_SUGGESTIONS)
    .map(({ candidate }) => candidate);
}

/** A sentence to append to a message, with its leading space; empty if there is nothing to suggest. */
export function didYouMean(suggestions: readonly string[]): string {
  return suggestions.length === 0 ? '' : ` Did you mean ${suggestions.join(' or ')}?`;
}

export function hint(name: string, candidates: Iterable<string>): string {
  return didYouMean(nearMatches(name, candidates).map((match) => JSON.stringify(match)));
}

export function noSuchColumn(table: string, name: string, columns: readonly string[]): SchemaError {
  const advice = hint(name, columns) || ` Its columns are ${columns.join(', ')}.`;
  const message = `Table ${table} has no column ${JSON.stringify(name)}.${advice}`;
  return new SchemaError('NO_SUCH_COLUMN', message, nearMatches(name, columns));
}
