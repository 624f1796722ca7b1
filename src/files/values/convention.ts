import { refuse, showValue } from '../../protocol/index.js';
import { looseString, type Text } from './text.js';

/** A value that can be read in two ways. It stops the load, and its message names the option that decides. */
export class AmbiguousValueError extends Error {
  override name = 'AmbiguousValueError';
}

/** Looks through an error's causes too, because the encoder of a collection wraps what its elements throw. */
export function findAmbiguity(error: unknown): AmbiguousValueError | undefined {
  if (error instanceof AmbiguousValueError) return error;
  return error instanceof Error ? findAmbiguity(error.cause) : undefined;
}

/** Describes a convention on which files differ: the option that sets it, and its wording in messages. */
export interface ConventionSpec<Choice extends string> {
  readonly option: string;
  readonly ambiguity: string;
  readonly advice: string;
  readonly names: Readonly<Record<Choice, string>>;
}

/** What decides how later values are read, once sampling has ended. */
export interface ConventionState<Choice extends string> {
  readonly decided: Choice | undefined;
  readonly expected: Choice | undefined;
  readonly shown: readonly Choice[];
  readonly reliedOn: Choice | undefined;
}

/**
 * Which convention one column follows, such as its decimal mark. It counts evidence until `endSampling`, and checks
 * values against the result after that. Later evidence never decides an ambiguous value: the user was not told of it,
 * and a resumed load would not have seen it.
 */
export class Convention<Choice extends string> {
  /** Whether any value could be read in two ways. */
  sawAmbiguousValue = false;
  /** For each choice, the number of sampled values that could be read only that way. */
  private readonly votes = new Map<Choice, number>();
  private isSampling = true;
  /** How ambiguous values are read. */
  private decided: Choice | undefined;
  /** What unambiguous values must agree with. */
  private expected: Choice | undefined;
  /** The choices that anything in the file has shown. */
  private shown: readonly Choice[] = [];
  /** How an ambiguous value has been read. */
  private reliedOn: Choice | undefined;
  private isShared = false;

  constructor(
    private readonly spec: ConventionSpec<Choice>,
    readonly given: Choice | undefined,
    /** Called when a value has changed the `state`. */
    private readonly onChange: () => void,
  ) {
    this.decided = this.expected = given;
  }

  /** The choices that this column's values have shown, the most frequent first. */
  get evidence(): Choice[] {
    return [...this.votes].sort((a, b) => b[1] - a[1]).map(([choice]) => choice);
  }

  get state(): ConventionState<Choice> {
    const { decided, expected, shown, reliedOn } = this;
    return { decided, expected, shown, reliedOn };
  }

  restore(state: ConventionState<Choice>): void {
    Object.assign(this, state, { isSampling: false });
  }

  get isContested(): boolean {
    return this.votes.size > 1;
  }

  /** The name of what the column's own values have shown, unless that is `usual`. */
  finding(usual?: Choice): string | undefined {
    const [choice] = this.evidence;
    return choice === undefined || choice === usual ? undefined : this.spec.names[choice];
  }

  /** Decides the convention. `inFile` is the evidence of all columns, which is used if this one has none. */
  endSampling(inFile: readonly Choice[]): void {
    this.isSampling = false;
    if (this.given !== undefined) return;
    const own = this.evidence;
    this.shown = own.length > 0 ? own : [...new Set(inFile)];
    this.decided = this.shown.length === 1 ? this.shown[0] : undefined;
    this.expected = own[0] ?? this.decided;
  }

  /**
   * Other shares reach the same decision, and may apply it to ambiguous values that this one never sees. So the
   * decision counts as relied on from the start.
   */
  assumeShared(usual?: Choice): void {
    this.isShared = true;
    this.reliedOn = this.choiceForAmbiguous(usual);
  }

  /** Chooses how to read an ambiguous value. `usual` is the default if there is no evidence against it. */
  resolve(value: string | Text, usual?: Choice): Choice {
    this.sawAmbiguousValue = true;
    if (this.isSampling) return this.given ?? (Object.keys(this.spec.names)[0] as Choice);
    const choice = this.choiceForAmbiguous(usual);
    if (choice === undefined) throw this.ambiguousValue(value, this.spec.ambiguity);
    if (this.reliedOn !== choice) this.onChange();
    this.reliedOn = choice;
    return choice;
  }

  /** Takes note of a value that can be read only as `choice`, and throws if that conflicts with the convention. */
  observe(value: string | Text, choice: Choice): void {
    if (choice === this.expected) return;
    const { names, option } = this.spec;
    if (this.given !== undefined) {
      refuse(toText(value), `does not go with ${names[this.given]}. See option "${option}".`);
    }
    if (this.isSampling) {
      this.votes.set(choice, (this.votes.get(choice) ?? 0) + 1);
    } else if (this.reliedOn !== undefined && this.reliedOn !== choice) {
      const others = this.isShared ? 'other shares read the file' : 'earlier rows were read';
      throw this.ambiguousValue(value, `suggests ${names[choice]}, but ${others} as ${names[this.reliedOn]}`);
    } else if (this.expected === undefined) {
      this.expected = choice;
      this.shown = [...this.shown, choice];
      this.onChange();
    } else {
      // The file is mixed, so from here on nothing tells how an ambiguous value is meant.
      this.decided = undefined;
      this.shown = [this.expected, choice];
      this.onChange();
      refuse(
        toText(value),
        `does not go with the ${names[this.expected]} of other values. See option "${option}".`,
      );
    }
  }

  private choiceForAmbiguous(usual?: Choice): Choice | undefined {
    return this.decided ?? (this.shown.every((each) => each === usual) ? usual : undefined);
  }

  private ambiguousValue(value: string | Text, problem: string): AmbiguousValueError {
    const { option, advice } = this.spec;
    return new AmbiguousValueError(
      `${showValue(toText(value))} ${problem}. Set option "${option}" ${advice}.`,
    );
  }
}

function toText(value: string | Text): string {
  return typeof value === 'string' ? value : looseString(value);
}
