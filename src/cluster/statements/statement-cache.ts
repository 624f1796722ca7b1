import { expectMessage } from '../../protocol/index.js';
import { PromiseCache } from '../promise-cache.js';
import type { LoadBalancer } from '../ring/load-balancer.js';
import { ANY_NODE } from '../ring/topology.js';
import type { ChangeLog } from '../schema/change-log.js';
import { PreparedStatement } from './prepared-statement.js';
import type { RetryOptions } from './routed-request.js';
import type { Router } from './router.js';

const MAX_STATEMENTS = 2000;

/** Prepares each statement once, and again after its table has changed. */
export class StatementCache {
  private readonly prepared = new PromiseCache<PreparedStatement>(MAX_STATEMENTS);

  constructor(
    private readonly router: Router,
    private readonly balancer: LoadBalancer,
    private readonly changes: ChangeLog,
  ) {}

  /** Callers share one PREPARE, but each keeps trying for as long as its own options say. */
  async prepare(cql: string, options = this.router.statementRetryOptions(true)): Promise<PreparedStatement> {
    const { balancer, prepared } = this;
    if (balancer.coordinators(ANY_NODE).length === 0) {
      await balancer.awaitAnyNode(options.outageMs, options.signal);
    }

    let own: Promise<PreparedStatement> | undefined;
    const cached = prepared.get(cql, () => (own = this.send(cql, options)));
    try {
      const statement = await cached;
      if (!statement.isOutdated) return statement;
    } catch (error) {
      // The PREPARE may have been that of a single statement, which gives up sooner than a save or a read.
      if (cached === own || options.operation === 'statement') throw error;
    }
    prepared.evict(cql, cached);
    return prepared.get(cql, () => this.send(cql, options));
  }

  /** The caller's signal is left out, as others may be waiting for the same PREPARE. */
  private async send(
    cql: string,
    { operation, retries, outageMs, table }: RetryOptions,
  ): Promise<PreparedStatement> {
    const sentAt = this.changes.now;
    const sendable = { statements: [], request: () => ({ kind: 'prepare', cql }) as const };
    const options = { operation, idempotent: true, retries, outageMs, table };
    const { response, node } = await this.router.request(sendable, options);
    return new PreparedStatement(cql, expectMessage(response, 'prepared'), node, this.changes, sentAt);
  }
}
