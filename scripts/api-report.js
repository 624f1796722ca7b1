// Rewrites api/, the record of all that is promised to users, from the built package. With --check, it only compares.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { ENTRIES } from './entries.js';

const ROOT = path.resolve(import.meta.dirname, '..');

// Signatures mention these, but users have no need to name them: they are bases, shorthands and parts of inference.
// Any other type that a signature mentions must be exported from an entry.
const UNEXPORTED = `
  AccessorProperty AsArrays AsTable COLLECTION_OPS CONSISTENCIES ConfValue Convertible CsvOptions DataProperty Defaults
  From InternalCells JoinType Joined Joining Liveness MappingOptions OPERATORS OptionValue PlainRow Projection ReadAs ReadBy
  ReadingOptions Result ResultMetadata SCALARS Saving Scanning Spelling TableName TableProperties Token Traffic
`.split(/\s+/);

const namespaceOf = (entry) => entry.replace('/', '_');
const section = (title, language, text) => `## ${title}\n\n\`\`\`${language}\n${text.trim()}\n\`\`\`\n`;
const page = (title, sections) => [`# ${title}\n\nWritten by \`npm run api\`.\n`, ...sections].join('\n');

function judge(message) {
  const forgotten = message.messageId === 'ae-forgotten-export' && /"(.+?)(?:_\d+)?"/.exec(message.text)[1];
  if (message.logLevel === 'error' && !UNEXPORTED.includes(forgotten)) {
    console.error(
      forgotten
        ? `A public signature mentions ${forgotten}, which no entry exports.`
        : message.formatMessageWithLocation(ROOT),
    );
    process.exitCode = 1;
  }
  message.handled = true;
}

/** The entries are read as the namespaces of one module, so that a type that several of them mention stands once. */
function extract(folder) {
  const entry = path.join(folder, 'entries.d.ts');
  const lines = Object.entries(ENTRIES).map(([name, module]) => {
    const space = namespaceOf(name);
    return `import * as ${space} from '../../dist/${module}.js';\nexport { ${space} };\n`;
  });
  writeFileSync(entry, lines.join(''));
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: path.join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          files: [entry],
          compilerOptions: {
            module: 'nodenext',
            target: 'es2023',
            lib: ['es2023', 'esnext.disposable'],
            skipLibCheck: true,
            strict: true,
            types: ['node'],
          },
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: 'types',
        reportFolder: folder,
        reportTempFolder: path.join(folder, 'draft'),
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: {
          default: { logLevel: 'none' },
          'ae-forgotten-export': { logLevel: 'error' },
        },
      },
    },
  });
  Extractor.invoke(config, { localBuild: true, messageCallback: judge });
  return readFileSync(path.join(folder, 'types.api.md'), 'utf8');
}

/** Lists each entry's names, with those that exist at run time apart, and then all declarations. */
async function reportTypes(folder) {
  let declarations = /^```ts\n(.*)^```/ms.exec(extract(folder))[1];
  const sections = [];
  for (const entry of Object.keys(ENTRIES)) {
    const space = namespaceOf(entry);
    const [block, list] = new RegExp(
      `declare namespace ${space} {\\s*export {(.*?)}.*?{ ${space} }\n\n`,
      's',
    ).exec(declarations);
    declarations = declarations.replace(block, '');
    const values = Object.keys(await import(entry));
    const types = list
      .split(',')
      .map((name) => name.trim().replace(/.* as /, ''))
      .filter((name) => !values.includes(name));
    const lines = [...values.map((name) => `value ${name}`), ...types.sort().map((name) => `type ${name}`)];
    sections.push(section(entry, 'text', lines.join('\n')));
  }
  // Whether a name has a comment is no promise.
  return page('Types', [
    ...sections,
    section('Declarations', 'ts', declarations.replace(/^ *\/\/.*\n/gm, '')),
  ]);
}

function reportCommands() {
  const pages = JSON.parse(readFileSync(path.join(ROOT, 'dist/cli/help.json'), 'utf8'));
  return page(
    'Commands and flags',
    Object.entries(pages).map(([name, help]) => section(`ringwire ${name}`.trim(), 'text', help)),
  );
}

const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;
mkdirSync(path.join(ROOT, '.scratch'), { recursive: true });
const folder = mkdtempSync(path.join(ROOT, '.scratch/api-'));
try {
  for (const [file, text] of [
    ['api/types.md', await reportTypes(folder)],
    ['api/commands.md', reportCommands()],
  ]) {
    if (!check) {
      writeFileSync(path.join(ROOT, file), text);
    } else if (readFileSync(path.join(ROOT, file), 'utf8') !== text) {
      console.error(
        `${file} is out of date. Run "npm run api", and check in "git diff api" that nothing breaks.`,
      );
      process.exitCode = 1;
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
