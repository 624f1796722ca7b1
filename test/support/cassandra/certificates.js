import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { run } from '../program.js';

/** The one name in the node's certificate, beside 127.0.0.1. It is never looked up. */
export const NODE_NAME = 'node.ringwire.test';
export const PASSPHRASE = 'open-sesame-7f3a';

/**
 * An `authority`, a `node` and a `client` that it has signed, and a `stranger` that has signed itself.
 * Each has `cert`, `key` and the PKCS #12 store `pfx`. Keys and stores are locked with PASSPHRASE.
 */
export async function makeCertificates() {
  const cwd = mkdtempSync(path.join(tmpdir(), 'ringwire-tls-'));
  const openssl = (args) => run('openssl', args.trim().split(/\s+/), { cwd });
  const passwords = `-passin pass:${PASSPHRASE} -passout pass:${PASSPHRASE}`;
  const signed = '-CA authority.cert -CAkey authority.key -addext basicConstraints=CA:FALSE';

  async function make(name, extra = '') {
    await openssl(
      `req -x509 -newkey rsa:2048 -keyout ${name}.key -out ${name}.cert -subj /CN=${name} ${passwords} ${extra}`,
    );
    await openssl(`pkcs12 -export -inkey ${name}.key -in ${name}.cert -out ${name}.pfx ${passwords}`);
    const [cert, key, pfx] = ['cert', 'key', 'pfx'].map((kind) =>
      readFileSync(path.join(cwd, `${name}.${kind}`)),
    );
    return { cert: String(cert), key: String(key), pfx };
  }

  try {
    return {
      authority: await make('authority'),
      node: await make('node', `${signed} -addext subjectAltName=IP:127.0.0.1,DNS:${NODE_NAME}`),
      client: await make('client', signed),
      stranger: await make('stranger'),
    };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
