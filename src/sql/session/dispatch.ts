import { explain } from '../execution/explain.js';
import { openQuery } from '../execution/query.js';
import type { Statement } from '../syntax/statements.js';
import { changeSchema, createTable, insertInto } from './changes.js';
import { createView, dropView, reset, set, use } from './commands.js';
import { showOrDescribe } from './show-describe.js';
import { commandResult, NO_ROWS, type StatementResult, type Task } from './task.js';

/** A query's rows are read as its pages are asked for. Any other statement is done when this resolves. */
export async function dispatch(task: Task, statement: Statement): Promise<StatementResult> {
  const { call, run } = task;
  switch (statement.kind) {
    case 'select':
      return openQuery(run, await task.analyze(statement.query));
    case 'explain':
      return commandResult(['plan'], [[await explain(run, await task.analyze(statement.query))]]);
    case 'insert':
      return insertInto(task, statement);
    case 'create-table':
      return createTable(task, statement);
    case 'set':
      return set(call, statement);
    case 'show':
    case 'show-current':
    case 'show-columns':
    case 'show-properties':
    case 'describe-query':
    case 'describe-table':
    case 'describe-namespace':
      return showOrDescribe(task, statement);
    case 'reset':
      reset(call, statement.key);
      break;
    case 'use':
      await use(call, statement);
      break;
    case 'create-view':
      await createView(task, statement);
      break;
    case 'drop-view':
      dropView(call, statement);
      break;
    default:
      await changeSchema(call, statement);
  }
  return NO_ROWS;
}
