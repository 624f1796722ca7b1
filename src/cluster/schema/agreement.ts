import type { Connection } from '../network/connection.js';
import type { Node } from '../network/node.js';
import { systemQuery } from '../network/system-query.js';
import { readPeers } from '../ring/discovery.js';
import { pause } from '../waiting.js';

const AGREEMENT_TIMEOUT_MS = 10_000;
const POLL_MS = 50;

interface VersionRow {
  host_id: string | null;
  schema_version: string | null;
}

/**
 * Waits until the live nodes have one schema, and says whether they did in time. The connection must be to the
 * node that made the change, as another could still see agreement on the old schema.
 */
export async function awaitAgreement(connection: Connection, nodes: () => readonly Node[]): Promise<boolean> {
  const deadline = performance.now() + AGREEMENT_TIMEOUT_MS;
  do {
    const rows = await Promise.all([
      systemQuery<VersionRow>(
        connection,
        "SELECT host_id, schema_version FROM system.local WHERE key = 'local'",
      ),
      readPeers<VersionRow>(connection, 'host_id, schema_version'),
    ]);
    const live = new Set(nodes().flatMap((node) => (node.isKnownDown ? [] : node.identity.hostId)));
    const versions = rows
      .flat()
      .flatMap((row) => (live.has(row.host_id ?? '') ? (row.schema_version ?? []) : []));
    if (new Set(versions).size <= 1) return true;
    await pause(POLL_MS);
  } while (performance.now() < deadline);
  return false;
}
