import type { Flag } from '../flags/spec.js';
import type { Job } from './job.js';

export const EXIT = { done: 0, rejected: 1, usage: 2, failed: 3, interrupted: 130 } as const;

/** One command of the program: the data for its help and its flags, and the function that runs it. */
export interface CommandSpec {
  readonly name: string;
  readonly summary: string;
  readonly description: string;
  /** The help for each operand, keyed by its syntax for commander, such as `<table>`. */
  readonly operands: Readonly<Record<string, string>>;
  /** The flags, grouped by their heading in the help. */
  readonly flags: Readonly<Record<string, readonly Flag[]>>;
  readonly examples: readonly (readonly [purpose: string, line: string])[];
  run(job: Job): Promise<void>;
}

export function flagsOf(spec: CommandSpec): Flag[] {
  return Object.values(spec.flags).flat();
}
