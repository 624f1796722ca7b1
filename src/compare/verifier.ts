// Makes sure of a range's findings, repairs them, and reports them.
import { pause } from '../cluster/index.js';
import type { Counterparts } from './counterparts.js';
import { type Examiner, type Finding, isSameFinding } from './findings.js';
import type { Difference } from './options.js';
import type { Repairer } from './repair.js';
import type { Sink } from './walk.js';

// A write that goes to both tables should have reached them by then.
const SETTLE_MS = 200;
// A row that has changed again at each reading is reported as it was last seen.
const MAX_READINGS = 5;
const BATCH_FINDINGS = 1000;
const BATCH_BYTES = 4 << 20;

export type Counts = Record<Difference['kind'] | 'equal' | 'repaired', number>;

export interface Verification {
  /** The examiner that made the findings. */
  readonly examiner: Examiner;
  /** These read at a level that sees every write, and fetch the times that a repair needs. */
  readonly counterparts: Counterparts;
  readonly repairer: Repairer | undefined;
  readonly signal: AbortSignal;
  readonly report: (difference: Difference) => Promise<void>;
  readonly warn: (message: string) => void;
}

export class Verifier implements Sink, Counts {
  equal = 0;
  missing = 0;
  extra = 0;
  different = 0;
  repaired = 0;
  private suspects: Finding[] = [];
  private bytes = 0;

  constructor(private readonly context: Verification) {}

  suspect(finding: Finding): Promise<void> | undefined {
    const { source, target } = finding.rows;
    this.bytes += (source?.cursor.data.length ?? 0) + (target?.cursor.data.length ?? 0);
    return this.suspects.push(finding) >= BATCH_FINDINGS || this.bytes >= BATCH_BYTES
      ? this.flush()
      : undefined;
  }

  async flush(): Promise<void> {
    const { counterparts, repairer, report } = this.context;
    const findings = await this.confirmed(this.suspects);
    [this.suspects, this.bytes] = [[], 0];
    if (findings.length === 0) return;
    const left = repairer && (await this.afterRepair(repairer, findings));
    for (const { kind } of findings) this[kind]++;
    this.repaired += left?.filter((each) => !each).length ?? 0;
    for (const [i, finding] of findings.entries()) {
      await report({ ...counterparts.examiner.describe(finding), ...(left && { repaired: !left[i] }) });
    }
  }

  /** What is left of each finding. */
  private async afterRepair(
    repairer: Repairer,
    findings: readonly Finding[],
  ): Promise<(Finding | undefined)[]> {
    const { counterparts, warn } = this.context;
    await repairer.repair(findings, warn);
    const left = await counterparts.reexamine(findings, counterparts.examiner);
    // A row's marker can be later than its cells, and then outlasts a deletion at their time.
    const bare = left.flatMap((each, i) =>
      each?.kind === 'extra' && each.pairs.length === 0 && findings[i]!.pairs.length > 0 ? each : [],
    );
    if (bare.length === 0) return left;
    const again = await this.afterRepair(repairer, bare);
    return left.map((each) => (each && bare.includes(each) ? again[bare.indexOf(each)] : each));
  }

  /** Those that a later reading finds unchanged. */
  private async confirmed(suspects: readonly Finding[]): Promise<Finding[]> {
    const { counterparts, signal } = this.context;
    const confirmed: Finding[] = [];
    let [open, examiner] = [suspects, this.context.examiner];
    for (let reading = 2; open.length > 0; reading++) {
      await pause(SETTLE_MS, signal);
      const fresh = await counterparts.reexamine(open, examiner);
      open = open.flatMap((before, i) => {
        const finding = fresh[i];
        if (finding && reading < MAX_READINGS && !isSameFinding(before, finding)) return finding;
        if (finding) confirmed.push(finding);
        else if (before.unit === 'row') this.equal++;
        return [];
      });
      examiner = counterparts.examiner;
    }
    return confirmed;
  }
}
