import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** For each page of a checkout that has `ts` blocks: those joined as its `code`, and its `sql` blocks as `cql`. */
export function readDocExamples(checkout) {
  const pages = ['README.md', ...readdirSync(path.join(checkout, 'docs')).map((name) => `docs/${name}`)];
  return pages.flatMap((page) => {
    const text = readFileSync(path.join(checkout, page), 'utf8');
    const blocks = (language) =>
      [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))]
        .map((match) => match[1])
        .join('\n');
    const code = blocks('ts');
    return code ? { name: path.basename(page, '.md'), code, cql: blocks('sql') } : [];
  });
}
