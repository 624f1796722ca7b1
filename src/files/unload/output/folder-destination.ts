import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { isPlainObject } from '../../../protocol/index.js';
import { FileError, withAccessErrors } from '../../../disk/index.js';
import { difference, type Identity } from '../identity.js';
import {
  type Destination,
  draftName,
  parseDraftName,
  removeFrom,
  statOf,
  syncFolder,
} from './destination.js';
import type { Draft } from './sink.js';

const MANIFEST = '_UNLOAD.json';
const VERSION = 1;
/** `load` refuses a folder that has a file whose name starts with this. */
const MARKER = '_INCOMPLETE';

const isPart = (entry: string): boolean => /^\.*part-/.test(entry);

/** A folder of part files, which the shards of one unload may share. */
export class FolderDestination implements Destination {
  /** The part of a file name that identifies the shard. It is empty without shards. */
  private readonly tag: string;
  private readonly extension: string;
  private readonly marker: string;

  constructor(
    private readonly folder: string,
    private readonly identity: Identity,
    shard: number | undefined,
    private readonly id: string,
  ) {
    this.tag = shard === undefined ? '' : `-${shard}-of-${identity.shards}`;
    this.extension = `.${identity.format}${identity.gzip ? '.gz' : ''}`;
    this.marker = path.join(folder, MARKER + this.tag);
  }

  claim(): Promise<void> {
    return withAccessErrors(this.folder, this.prepareFolder());
  }

  draft(index: number): Draft {
    const name = this.partName(index);
    return { path: path.join(this.folder, draftName(name, this.id)), name: path.join(this.folder, name) };
  }

  publish(count: number): Promise<void> {
    return withAccessErrors(this.folder, this.renameAll(count));
  }

  /** Keeps the marker, so that the folder still shows as incomplete. */
  discard(): Promise<void> {
    return removeFrom(this.folder, (entry) => parseDraftName(entry)?.id === this.id).catch(() => undefined);
  }

  private partName(index: number): string {
    return `part${this.tag}-${String(index).padStart(5, '0')}${this.extension}`;
  }

  /** The index in a part's name, or `undefined` if the name is not one of this shard's parts. */
  private indexOf(name = ''): number | undefined {
    const index = Number(/(\d+)\./.exec(name)?.[1]);
    return name === this.partName(index) ? index : undefined;
  }

  private async prepareFolder(): Promise<void> {
    const { folder } = this;
    await mkdir(folder, { recursive: true });
    // The entries are listed before the manifest is read. A shard that starts at the same time writes the manifest
    // before its first draft, so any draft in the list has its manifest.
    const entries = await readdir(folder);
    const mismatch = await this.mismatch();
    if (mismatch) {
      if (entries.some(isPart)) {
        const problem = `The folder holds parts of another unload: ${mismatch}. Name another folder, or empty this one.`;
        throw new FileError('FILE_ACCESS', { file: folder }, problem);
      }
      for (const entry of entries) {
        if (entry.startsWith(MARKER)) await rm(path.join(folder, entry), { force: true });
      }
      const draft = path.join(folder, draftName(MANIFEST, this.id));
      const manifest = { ringwire: 'folder', version: VERSION, unload: this.identity };
      await writeFile(draft, `${JSON.stringify(manifest, null, 2)}\n`, { flush: true });
      await rename(draft, path.join(folder, MANIFEST));
    }
    await writeFile(this.marker, '');
    await syncFolder(folder);
  }

  /** Says why the folder's manifest does not match this unload, or returns `undefined` if it does. */
  private async mismatch(): Promise<string | undefined> {
    let manifest: unknown;
    try {
      manifest = JSON.parse(await readFile(path.join(this.folder, MANIFEST), 'utf8'));
    } catch {
      return `no ${MANIFEST} says what they are`;
    }
    if (!isPlainObject(manifest) || manifest.version !== VERSION || !isPlainObject(manifest.unload)) {
      return `its ${MANIFEST} is not of version ${VERSION}`;
    }
    return difference(manifest.unload, this.identity);
  }

  private async renameAll(count: number): Promise<void> {
    // Another attempt at this shard may have ended meanwhile, and taken the marker away.
    await writeFile(this.marker, '');
    for (let index = 0; index < count; index++) {
      const draft = this.draft(index);
      if (await statOf(draft.path)) await rename(draft.path, draft.name);
    }
    await removeFrom(
      this.folder,
      (entry) =>
        (this.indexOf(entry) ?? -1) >= count || this.indexOf(parseDraftName(entry)?.name) !== undefined,
    );
    await syncFolder(this.folder);
    await rm(this.marker, { force: true });
    await syncFolder(this.folder);
  }
}
