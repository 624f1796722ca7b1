import type { WriteStream } from 'node:tty';
import type { Ring, RingNode } from '../../client/index.js';
import { paint, printable } from './screen.js';
import { bar, plural } from './words.js';

const HEADINGS = ['Address', 'State', 'Rack', 'Tokens', 'Share'];
const FIRST_FIGURE = HEADINGS.indexOf('Tokens');
const STATE_COLOURS = { up: 'green', down: 'red', unknown: 'yellow' } as const;
const BAR_WIDTH = 30;

export function drawRing({ keyspace, nodes }: Ring, stream: WriteStream): string {
  const table = [HEADINGS, ...nodes.map(cellsOf)];
  const widths = HEADINGS.map((_, i) => Math.max(...table.map((cells) => cells[i]!.length)));
  const pad = (cells: string[]): string[] =>
    cells.map((cell, i) => (i < FIRST_FIGURE ? cell.padEnd(widths[i]!) : cell.padStart(widths[i]!)));
  const room = (stream.columns || Infinity) - pad(HEADINGS).join('  ').length - 5;
  const barWidth = Math.max(10, Math.min(BAR_WIDTH, room));
  // In a large cluster, bars that were scaled to the whole would all look empty.
  const largest = Math.max(...nodes.map(({ share = 0 }) => share));

  function drawNode(node: RingNode): string {
    const cells = pad(cellsOf(node));
    cells[1] = paint(stream, STATE_COLOURS[node.state], cells[1]!);
    if (node.share !== undefined) cells.push(paint(stream, 'cyan', bar(node.share / largest, barWidth)));
    return `  ${cells.join('  ')}${node.reason === undefined ? '' : `\n    ${printable(node.reason)}`}`;
  }

  const sections = [...new Set(nodes.map((node) => node.dataCenter))].map((name) => {
    const members = nodes.filter((node) => node.dataCenter === name);
    const up = members.filter((node) => node.state === 'up').length;
    const title = `Data centre ${printable(name)}: ${up} of ${plural(members.length, 'node')} up`;
    return [title, `  ${pad(HEADINGS).join('  ')}`, ...members.map(drawNode)].join('\n');
  });
  return [...sections, legendFor(keyspace, largest > 0)].join('\n\n');
}

function legendFor(keyspace: string | undefined, hasShares: boolean): string {
  if (!hasShares) return 'Shares are not known for this partitioner or replication strategy.';
  if (keyspace === undefined) return 'Shares are of the tokens. Name a keyspace to count its replicas.';
  return `Shares are of the data of ${printable(keyspace)}, counting each replica.`;
}

function cellsOf({ address, state, rack, tokens, share }: RingNode): string[] {
  const percent = share === undefined ? '?' : `${(share * 100).toFixed(1)}%`;
  return [address, state, rack, String(tokens ?? '?'), percent].map((cell) => printable(cell));
}
