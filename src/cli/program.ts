// The library is imported lazily, because the build loads this file to render the help, and a mistyped flag should be
// reported at once.
import { createRequire } from 'node:module';
import { Command, CommanderError, Option, type OutputConfiguration } from 'commander';
import { compare } from './commands/compare.js';
import { copy } from './commands/copy.js';
import { count } from './commands/count.js';
import { cql } from './commands/cql.js';
import { load } from './commands/load.js';
import { ring } from './commands/ring.js';
import { schema } from './commands/schema.js';
import { sql } from './commands/sql.js';
import { unload } from './commands/unload.js';
import type { GivenFlag } from './running/arguments.js';
import { type CommandSpec, EXIT, flagsOf } from './running/command.js';

const COMMANDS: readonly CommandSpec[] = [load, unload, count, copy, compare, sql, cql, schema, ring];

const HELP_WIDTH = 80;
const EXIT_CODES =
  'Exit: 0 done; 1 done, with failed rows; 2 wrong usage; 3 could not finish; 130 interrupted.';

function addCommand(program: Command, spec: CommandSpec): void {
  const command = program.command(spec.name).summary(spec.summary).description(spec.description);
  command.showHelpAfterError(`See "ringwire ${spec.name} --help".`);
  for (const [name, help] of Object.entries(spec.operands)) command.argument(name, help);

  const given: GivenFlag[] = [];
  for (const [heading, flags] of Object.entries(spec.flags)) {
    for (const flag of flags) {
      const syntax = `${flag.short ? `${flag.short}, ` : ''}${flag.name}${flag.value ? ` <${flag.value}>` : ''}`;
      const choices = flag.choices ? ` (${flag.choices.join(' | ')})` : '';
      const option = new Option(syntax, flag.help + choices).helpGroup(`${heading}:`);
      command.addOption(option).on(`option:${option.name()}`, (text?: string) => given.push({ flag, text }));
    }
  }

  const examples = spec.examples.map(([purpose, line]) => `  # ${purpose}\n  ${line}\n`);
  command.addHelpText('after', `\nExamples:\n${examples.join('\n')}\n${EXIT_CODES}`);
  command.action(async () => {
    const { runCommand } = await import('./running/run.js');
    await runCommand(spec, flagsOf(spec), given, command.args);
  });
}

/** Removes values from commander's errors. It echoes an argument that it does not know, which may hold a password. */
function withoutValues(message: string): string {
  const safe = message
    .replace(/(unknown option '(?:--[^=]*|-[^-]))[^]*'(?=\n)/, (whole, name: string) =>
      /^unknown option '--[^=]*$/.test(whole) ? whole : `${name}'`,
    )
    .replace(/:\/\/.*@/, '://…@')
    .replace(/(?!\n)\p{Cc}/gu, '?');
  return /unknown option '(?:--password|-p)'/.test(safe)
    ? 'error: No flag takes a password. Set RINGWIRE_PASSWORD, or give --username alone to be asked.\n'
    : safe;
}

function createProgram(output: OutputConfiguration = {}): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('ringwire')
    .description('Moves rows between files and Apache Cassandra, and runs SQL over both.')
    .version(version)
    .enablePositionalOptions()
    .configureOutput({ outputError: (message, write) => write(withoutValues(message)), ...output })
    .exitOverride();
  for (const spec of COMMANDS) addCommand(program, spec);
  const examples = COMMANDS.map((spec) => `  ${spec.examples[0]![1]}\n`).join('');
  return program.addHelpText(
    'after',
    `\nExamples:\n${examples}\n"ringwire COMMAND --help" has each command's flags.\n${EXIT_CODES}`,
  );
}

/** Each command's help by its name, and the program's own under the empty name. */
export function renderHelp(): Record<string, string> {
  let text = '';
  const program = createProgram({ writeOut: (part) => (text += part), getOutHelpWidth: () => HELP_WIDTH });
  const pages = [program, ...program.commands].map((command) => {
    text = '';
    command.outputHelp();
    return [command === program ? '' : command.name(), text] as const;
  });
  return Object.fromEntries(pages);
}

export async function runProgram(): Promise<void> {
  try {
    await createProgram().parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
  }
}
