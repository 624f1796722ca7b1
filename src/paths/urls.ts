import { ArgumentError } from '../errors.js';

/** The commands that copy a URL to stdout, and stdin to a URL. */
const PIPES: readonly (readonly [scheme: RegExp, read: string, write: string])[] = [
  [/^s3[an]?$/, 'aws s3 cp URL -', 'aws s3 cp - URL'],
  [/^gs$/, 'gcloud storage cat URL', 'gcloud storage cp - URL'],
  [/^(?:web)?hdfs$/, 'hdfs dfs -cat URL', 'hdfs dfs -put - URL'],
  [/^(?:https?|s?ftps?)$/, 'curl -fsSL URL', 'curl -fsS -T - URL'],
  [/./, 'rclone cat REMOTE:FILE', 'rclone rcat REMOTE:FILE'],
];

/**
 * A URL is also a valid path, of a local folder such as `s3:`. The message leaves the URL out, as it may hold a password
 * or a signature. `pipe` says which way the data could go through a pipe instead.
 */
export function refuseUrl(location: string, what: string, pipe?: 'in' | 'out'): void {
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(location)?.[1]?.toLowerCase();
  if (scheme === undefined) return;
  const [, read, write] = PIPES.find(([pattern]) => pattern.test(scheme))!;
  const command = pipe === 'in' ? `${read} | ringwire load TABLE` : `ringwire unload TABLE | ${write}`;
  const advice = pipe && scheme !== 'file' ? `Use a pipe: ${command}` : 'Give the path of a local file.';
  throw new ArgumentError(`${what} is a URL (${scheme}://), and only local files are supported. ${advice}`);
}
