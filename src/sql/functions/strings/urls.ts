// parse_url. Spark reads a URL as java.net.URI does, by RFC 2396: it decodes and normalises nothing, and it
// rejects much that Node's URL would mend.
import { unsupported } from '../../sql-error.js';
import { STRING } from '../../typing/sql-type.js';
import type { Definitions } from '../definition.js';
import { strictTextUdf } from './builders.js';

type Parts = Partial<
  Record<'PROTOCOL' | 'AUTHORITY' | 'USERINFO' | 'HOST' | 'PATH' | 'QUERY' | 'FILE' | 'REF', string>
>;

/** Tests for text of unreserved characters, escapes, visible characters outside ASCII, and these marks. */
function madeOf(marks: string): (text: string) => boolean {
  const stray = new RegExp(
    String.raw`[^\w\-!.~'()*%${marks}\P{ASCII}]|[\p{Cc}\p{Z}]|%(?![\da-fA-F]{2})`,
    'u',
  );
  return (text) => !stray.test(text);
}

const isUserInfo = madeOf(';:&=+$,');
const isRegistryName = madeOf(';:&=+$,@');
const isPath = madeOf(';:&=+$,@/');
const isUriText = madeOf(String.raw`;:&=+$,@/?\[\]`);

const URI = /^(?:([^:/?#]*):)?((?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?)(?:#([^]*))?$/;
const SERVER = /^(?:([^@]*)@)?(\[[^\]]*\]|[^:]*)(?::(\d*))?$/;

function parse(url: string): Parts | undefined {
  const [, scheme, body = '', authority, path = '', query, fragment] = URI.exec(url)!;
  if (scheme !== undefined && !/^[a-z][a-z\d+.-]*$/i.test(scheme)) return undefined;
  if (!isUriText(fragment ?? '')) return undefined;
  const ends = { PROTOCOL: scheme, REF: fragment };
  // Such as mailto:a@b, which has no path and no query.
  if (scheme !== undefined && !body.startsWith('/')) return body !== '' && isUriText(body) ? ends : undefined;
  if (!isPath(path) || !isUriText(query ?? '') || (body === '//' && fragment === undefined)) return undefined;
  const server = authority ? parseAuthority(authority) : {};
  return (
    server && {
      ...ends,
      ...server,
      PATH: path,
      QUERY: query,
      FILE: query === undefined ? path : `${path}?${query}`,
    }
  );
}

/** An authority that is no `user@host:port` can still be valid, but then it has no host. */
function parseAuthority(authority: string): Parts | undefined {
  const [, user, host = '', port = ''] = SERVER.exec(authority) ?? [];
  if (isUserInfo(user ?? '') && isHost(host) && Number(port) < 2 ** 31) {
    return { AUTHORITY: authority, USERINFO: user, HOST: host };
  }
  return isRegistryName(authority) ? { AUTHORITY: authority } : undefined;
}

function isHost(host: string): boolean {
  const bracketed = /^\[([^%]*)(?:%[\w.]+)?\]$/.exec(host)?.[1];
  if (bracketed !== undefined) return isIpv6(bracketed);
  const labels = host.replace(/\.$/, '').split('.');
  const isName =
    labels.every((label) => /^(?!-)[a-z\d-]+(?<!-)$/i.test(label)) &&
    (labels.length === 1 || /^[a-z]/i.test(labels.at(-1)!));
  return isName || isIpv4(host);
}

function isIpv4(address: string): boolean {
  const bytes = address.split('.');
  return bytes.length === 4 && bytes.every((byte) => /^\d+$/.test(byte) && Number(byte) < 256);
}

function isIpv6(address: string): boolean {
  const last = address.lastIndexOf(':') + 1;
  const halves = (isIpv4(address.slice(last)) ? `${address.slice(0, last)}0:0` : address).split('::');
  const groups = halves.flatMap((half) => (half === '' ? [] : half.split(':')));
  const hasRoom = halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
  return hasRoom && groups.every((group) => /^[\da-f]{1,4}$/i.test(group));
}

/** Spark puts the key into a regular expression as it is, so a dot in it matches any character. */
function queryValue(query: string, key: string): string | undefined {
  if (/[\\^$|?*+()[\]{}]/.test(key)) {
    unsupported(`The key ${key}, which parse_url() would take for a regular expression,`);
  }
  return new RegExp(`(?:&|^)${key}=([^&]*)`, 'u').exec(query)?.[1];
}

function parseUrl(url: string, part: string, key?: string): string | undefined {
  const parts = parse(url);
  const found = parts && Object.hasOwn(parts, part) ? parts[part as keyof Parts] : undefined;
  if (key === undefined) return found;
  return part === 'QUERY' && found !== undefined ? queryValue(found, key) : undefined;
}

export const URLS: Definitions = {
  parse_url: strictTextUdf(['string', 'string', 'string?'], STRING, parseUrl),
};
