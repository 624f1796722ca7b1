import { abortable, type Page, toPage } from '../../cluster/index.js';
import type { Session } from '../session.js';
import { type BatchOptions, settingsOf } from './options.js';
import { retryOnSchemaChange, BoundValues, copyParams, type Params } from './parameters.js';
import { type Result, ResultBuilder, tableOf } from './results.js';

export type BatchStatement = string | { readonly cql: string; readonly params?: Params };

export async function batch<T>(
  session: Session,
  statements: readonly BatchStatement[],
  options: BatchOptions,
): Promise<Result<T>> {
  const { cluster, conversions } = session;
  const settings = settingsOf(session, options, false);
  const items = statements.map((each) =>
    typeof each === 'string'
      ? { cql: each, params: [] }
      : { cql: each.cql, params: copyParams(each.params, conversions) },
  );

  async function send(): Promise<Page> {
    const bound = await Promise.all(
      items.map(async ({ cql, params }) => {
        const statement = await cluster.statements.prepare(
          cql,
          cluster.router.statementRetryOptions(true, options),
        );
        return { statement, values: new BoundValues(statement, params, conversions) };
      }),
    );
    const sendable = {
      statements: [...new Set(bound.map(({ statement }) => statement))],
      timeoutMs: options.timeoutMs,
      request: (asText: boolean) => {
        const entries = bound.map(({ statement, values }) => ({
          statement: asText ? statement.cql : statement.id,
          values,
        }));
        return { ...settings, kind: 'batch', type: options.type ?? 'logged', entries } as const;
      },
    };
    const replicas = bound[0] && cluster.router.replicasFor(bound[0].statement, bound[0].values.bytes);
    return toPage(
      await cluster.router.request(
        sendable,
        cluster.router.statementRetryOptions(options.idempotent ?? false, options),
        replicas,
      ),
    );
  }
  const page = await abortable(retryOnSchemaChange(cluster.schemas, send), options.signal);
  const result = new ResultBuilder<T>(session, options, options.rowReader && (await tableOf(session, page)));
  result.add(page);
  return result.finish(page);
}
