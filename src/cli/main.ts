#!/usr/bin/env node
// The command line turns flags into calls of the library, shows progress, and sets the exit code.
// Loading commander and laying out the help takes longer than Node takes to start, so the build does it beforehand.
import { readFileSync } from 'node:fs';

function prebuiltHelp(args: readonly string[]): string | undefined {
  if (args.length > 2 || !['--help', '-h'].includes(args.at(-1) ?? '')) return undefined;
  const name = args.length === 2 ? args[0]! : '';
  const pages = JSON.parse(readFileSync(new URL('help.json', import.meta.url), 'utf8')) as Record<
    string,
    string
  >;
  return Object.hasOwn(pages, name) ? pages[name] : undefined;
}

// A reader that closes the pipe, as `head` does, is not an error. Code that writes data gets errors from its own
// writes.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const help = prebuiltHelp(process.argv.slice(2));
if (help === undefined) await (await import('./program.js')).runProgram();
else process.stdout.write(help);
