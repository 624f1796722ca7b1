import { constants, type Stats } from 'node:fs';
import { access, chmod, open, readdir, readlink, realpath, rename, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { withAccessErrors } from '../../../disk/index.js';
import type { Draft } from './sink.js';

/** The names of a file's or a folder's parts, and the step that makes them appear. */
export interface Destination {
  /** Checks that the destination may be written. */
  claim(): Promise<void>;
  draft(index: number): Draft;
  /** Gives the drafts their final names, and removes what earlier attempts left. It can be repeated after a crash. */
  publish(count: number): Promise<void>;
  /** Removes this unload's drafts. Never fails. */
  discard(): Promise<void>;
}

/** Paths that stand for a file descriptor. That may be a regular file which the shell has opened for appending. */
const DESCRIPTOR = /^\/(?:dev\/(?:stdout|stderr|fd\/\d+)|proc\/\w+\/fd\/\d+)$/;

export function statOf(file: string): Promise<Stats | undefined> {
  const absent = (error: NodeJS.ErrnoException): undefined => {
    if (error.code !== 'ENOENT') throw error;
  };
  return withAccessErrors(file, stat(file).catch(absent));
}

export async function kindOfPath(file: string): Promise<'file' | 'folder' | 'pipe' | 'device'> {
  if (file.endsWith('/') || file.endsWith(path.sep)) return 'folder';
  const stats = await statOf(file);
  if (stats?.isDirectory()) return 'folder';
  if (stats?.isFIFO()) return 'pipe';
  return (!stats || stats.isFile()) && !DESCRIPTOR.test(file) ? 'file' : 'device';
}

/** `id` tells one attempt's drafts from another's, so that two at once cannot mix their rows. */
export function draftName(name: string, id: string): string {
  // A file name is limited to 255 bytes, and a character can take 3.
  return `.${Buffer.byteLength(name) > 200 ? name.slice(0, 64) : name}.${id}.partial`;
}

/** Also matches the work folder beside a Parquet draft. */
export function parseDraftName(entry: string): { name: string; id: string } | undefined {
  const [, name, id] = /^\.(.+)\.([\da-f]{8})\.partial/.exec(entry) ?? [];
  return name && id ? { name, id } : undefined;
}

export async function removeFrom(folder: string, shouldRemove: (entry: string) => boolean): Promise<void> {
  for (const entry of (await readdir(folder)).filter(shouldRemove)) {
    await rm(path.join(folder, entry), { force: true, recursive: parseDraftName(entry) !== undefined });
  }
}

/** Makes a rename durable, where the file system supports that. */
export async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

/** Resolves symbolic links, even if the file that they point to does not exist yet. */
async function followLinks(file: string): Promise<string> {
  const folder = await realpath(path.dirname(file));
  const link = await readlink(file).catch(() => undefined);
  return link === undefined
    ? path.join(folder, path.basename(file))
    : followLinks(path.resolve(folder, link));
}

export class FileDestination implements Destination {
  static async at(file: string, id: string): Promise<FileDestination> {
    const existing = await statOf(file);
    const target = await withAccessErrors(file, followLinks(file));
    const draft = path.join(path.dirname(target), draftName(path.basename(target), id));
    return new FileDestination(target, { path: draft, name: file, mode: existing && existing.mode & 0o777 });
  }

  private constructor(
    private readonly target: string,
    private readonly onlyDraft: Draft,
  ) {}

  /** Checks the write permission, because a rename would replace even a read-only file. */
  async claim(): Promise<void> {
    if (this.onlyDraft.mode !== undefined) {
      await withAccessErrors(this.onlyDraft.name, access(this.target, constants.W_OK));
    }
  }

  draft(): Draft {
    return this.onlyDraft;
  }

  async publish(): Promise<void> {
    const { path: draft, name, mode } = this.onlyDraft;
    const folder = path.dirname(draft);
    if (await statOf(draft)) {
      // Some file systems have no permissions to set.
      if (mode !== undefined) await chmod(draft, mode).catch(() => undefined);
      await withAccessErrors(name, rename(draft, this.target));
    }
    await syncFolder(folder);
    const own = path.basename(this.target);
    await removeFrom(folder, (entry) => parseDraftName(entry)?.name === own).catch(() => undefined);
  }

  discard(): Promise<void> {
    return rm(this.onlyDraft.path, { force: true }).catch(() => undefined);
  }
}
