// The shared node asks for no login and has no TLS, so a proxy and a relay stand before it.
import { once } from 'node:events';
import { createPrivateKey } from 'node:crypto';
import net from 'node:net';
import tls from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { makeCertificates, NODE_NAME, PASSPHRASE } from '../support/cassandra/certificates.js';
import { useKeyspace } from '../support/database.js';
import { after } from '../support/proxy.js';
import { authToken, error, int, string } from '../support/wire.js';
import { through, useWorkplace } from './workplace.js';

const space = await useKeyspace();
const { ringwire, start, write } = useWorkplace(space);
const table = await space.create('(id int PRIMARY KEY)');
const PASSWORD = 'pä ss:@1';

async function behindLogin() {
  const { proxy } = await space.proxied();
  proxy.when(
    { opcode: 'startup' },
    after({ opcode: 3, body: string('org.apache.cassandra.auth.PasswordAuthenticator') }),
  );
  proxy.when({ opcode: 'auth' }, ({ message }) =>
    authToken(message) === `\0me\0${PASSWORD}`
      ? { opcode: 16, body: int(-1) }
      : error(0x0100, 'Wrong password'),
  );
  return through(proxy.connectOptions.contactPoints[0], space);
}

it('takes the password from the environment', async () => {
  const args = ['count', table.name, ...(await behindLogin())];
  const login = (password) =>
    ringwire([...args, '--username', 'me'], { env: { RINGWIRE_PASSWORD: password } });
  expect(await login(PASSWORD)).toEqual({ code: 0, stdout: '0\n', stderr: '' });
  expect(await login('hunter2')).toEqual({ code: 3, stdout: '', stderr: 'error: Wrong password\n' });
  expect(await ringwire(args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Give --username.'),
  });
});

it('asks for the password without echo while stdin carries rows', async () => {
  const line = `printf 'id\\n1\\n' | "$0" load ${table.name} --username me ${(await behindLogin()).join(' ')}`;
  const { child, until, ended } = start(line, { terminal: true });
  await until(/Password for me: /);
  child.stdin.write(`${PASSWORD}x\x7f\r`);
  const { code, stdout } = await ended;
  expect(stdout).toMatch(/^Password for me: \r\n.*Loaded 1 row /s);
  expect(code).toBe(0);
});

it('ends at Ctrl-C in the prompt', async () => {
  const { child, until, ended } = start(['ring', '--url', 'cassandra://me@127.0.0.1:1'], { terminal: true });
  await until(/Password for me: /);
  child.stdin.write('\x03');
  expect((await ended).code).toBe(130);
});

it('verifies the node, and presents its own certificate', async () => {
  const { authority, node, client } = await makeCertificates();
  const [host, port] = space.db.nodes[0].address.split(':');
  const identity = { pfx: node.pfx, passphrase: PASSPHRASE, ca: authority.cert, requestCert: true };
  const relay = tls.createServer(identity, (socket) => {
    const upstream = net.connect({ host, port }).on('error', () => socket.destroy());
    socket
      .on('error', () => upstream.destroy())
      .pipe(upstream)
      .pipe(socket);
  });
  onTestFinished(() => void relay.close());
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  write('ca.pem', authority.cert);
  write('cert.pem', client.cert);
  write(
    'key.pem',
    createPrivateKey({ key: client.key, passphrase: PASSPHRASE }).export({ type: 'pkcs8', format: 'pem' }),
  );

  const args = [
    'ring',
    ...through(`127.0.0.1:${relay.address().port}`, space),
    '--tls-cert',
    'cert.pem',
    '--tls-key',
    'key.pem',
  ];
  const attempt = (...flags) => ringwire([...args, ...flags]);
  const up = { code: 0, stdout: expect.stringContaining('1 of 1 node up') };
  expect(
    await attempt('--tls-ca', 'ca.pem', '--tls-servername', NODE_NAME, '--compression', 'lz4'),
  ).toMatchObject(up);
  expect(await attempt('--tls-insecure')).toMatchObject(up);
  expect(await attempt('--tls')).toMatchObject({ code: 3, stderr: expect.stringContaining('certificate') });
  expect(await attempt('--tls-ca', 'ca.pem', '--tls-servername', 'localhost')).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('altnames'),
  });
});
