#!/usr/bin/env node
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

// A reader that has gone, as `head` does, is no fault. Those who write data hear of errors from their own writes.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const help = prebuiltHelp(process.argv.slice(2));
if (help === undefined) await (await import('./program.js')).runProgram();
else process.stdout.write(help);
