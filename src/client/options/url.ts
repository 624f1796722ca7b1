import { ArgumentError } from '../../errors.js';
import type { Options } from './merge.js';

// The URL class cannot take several hosts.
const FORM = /^cassandra:\/\/(?:([^:/?#]*)(?::([^/?#]*))?@)?([\w.:,[\]%-]+)(?:\/(\w*))?(?:\?([^#@]*))?$/;
const HOSTS = /^(?:(?:\[[\w:.%]+\]|[\w.-]+)(?::\d+)?(?:,|$))+$/;

/** Its query parameters are connect options. No message repeats the URL, as it may hold a password. */
export function parseUrl(url: string): Options {
  const [, username, password = '', hosts, keyspace, query] = FORM.exec(url) ?? [];
  if (!hosts || !HOSTS.test(hosts)) {
    throw new ArgumentError(
      'The URL is not of the form cassandra://[user:password@]host[:port][,host…][/keyspace][?option=value]. ' +
        'Percent-encode any / ? # or % in the user and password.',
    );
  }
  const parameters = [...new URLSearchParams(query)].map(
    ([name, text]) => [name, parameterValue(name, text)] as const,
  );
  return {
    contactPoints: hosts.split(','),
    keyspace: keyspace === '' ? undefined : keyspace,
    credentials:
      username === undefined ? undefined : { username: unescape(username), password: unescape(password) },
    ...Object.fromEntries(parameters),
  };
}

function parameterValue(name: string, text: string): unknown {
  if (name === 'localDataCenter' || name === 'keyspace') return text;
  return /^\d+$/.test(text) ? Number(text) : text === 'true' || text === 'false' ? text === 'true' : text;
}

function unescape(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new ArgumentError("The URL's user or password has a stray %. Write it as %25.");
  }
}
