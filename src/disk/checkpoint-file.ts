import { open, readFile, rename } from 'node:fs/promises';
import { isPlainObject } from '../protocol/index.js';
import { accessError, FileError } from './file-error.js';

const VERSION = 1;

/** A JSON file that is replaced atomically, so that a crash leaves the old state or the new. */
export class CheckpointFile<State extends object> {
  private writing: Promise<void> = Promise.resolve();

  constructor(
    readonly path: string,
    private readonly kind: 'load' | 'unload' | 'copy' | 'compare',
  ) {}

  /** Returns `undefined` if the file does not exist or is empty. */
  async read(isState: (value: Record<string, unknown>) => boolean): Promise<State | undefined> {
    let state: unknown;
    try {
      const text = await readFile(this.path, 'utf8');
      // We never write an empty file, so this is a placeholder, such as one made by mktemp.
      if (text === '') return undefined;
      state = JSON.parse(text);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      if (!(error instanceof SyntaxError)) throw accessError(this.path, error);
    }
    if (!isPlainObject(state) || state.ringwire !== this.kind) {
      throw this.mismatch(`it is not a checkpoint of ringwire's ${this.kind}`);
    }
    if (state.version !== VERSION) {
      throw this.mismatch(
        `its version is ${String(state.version)}, and this release reads version ${VERSION}`,
      );
    }
    if (!isState(state)) throw this.mismatch('it is damaged');
    return state as State;
  }

  /** Writes happen one after another, in the order of the calls. */
  write(state: State): Promise<void> {
    const text = `${JSON.stringify({ ringwire: this.kind, version: VERSION, ...state }, null, 2)}\n`;
    const replace = (): Promise<void> => this.replace(text);
    return (this.writing = this.writing.then(replace, replace));
  }

  mismatch(problem: string): FileError {
    const message = `This checkpoint cannot be used, as ${problem}. To start afresh, name another file.`;
    return new FileError('CHECKPOINT_MISMATCH', { file: this.path }, message);
  }

  private async replace(text: string): Promise<void> {
    const temporary = `${this.path}.tmp`;
    try {
      const handle = await open(temporary, 'w');
      try {
        await handle.writeFile(text);
        await handle.datasync();
      } finally {
        await handle.close();
      }
      await rename(temporary, this.path);
    } catch (error) {
      throw accessError(this.path, error);
    }
  }
}

/** The first key in which a stored description of a job differs from the present one. */
export function differingKey(stored: object, current: object): string | undefined {
  const [before, now] = [new Map(Object.entries(stored)), new Map(Object.entries(current))];
  return [...now.keys(), ...before.keys()].find(
    (each) => JSON.stringify(before.get(each)) !== JSON.stringify(now.get(each)),
  );
}
