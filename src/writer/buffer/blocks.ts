import { ByteWriter } from '../../protocol/index.js';

// Blocks have 2ⁿ or 3 × 2ⁿ bytes, so a page is a whole number of blocks of each size.
const PAGE_BYTES = 384 << 10;
const SMALLEST_BLOCK = 128;
const LARGEST_BLOCK = PAGE_BYTES / 2;

// All saves reuse each other's empty pages. V8 answers a steady flow of new buffers with full collections.
const sparePages: ByteWriter[] = [];
const MAX_SPARE_PAGES = 16;

/** Memory that is cut into blocks of one size. */
interface Page {
  readonly free: Block[];
  /** How many of its blocks are in use, and how many have ever been. */
  used: number;
  cut: number;
  readonly bytes: ByteWriter;
}

export interface Block {
  readonly bytes: ByteWriter;
  readonly start: number;
  readonly size: number;
  /** A block that is too large for a page has its bytes to itself. */
  readonly page: Page | undefined;
}

export const NO_BLOCK: Block = { bytes: new ByteWriter(0), start: 0, size: 0, page: undefined };

/** A slab allocator. */
export class Blocks {
  /** Of all blocks that are in use. */
  totalSize = 0;
  /** The pages that have room, by their size of block. */
  private readonly open = new Map<number, Page[]>();

  allocate(leastSize: number): Block {
    const size = blockSizeFor(leastSize);
    this.totalSize += size;
    if (size > LARGEST_BLOCK) return { bytes: new ByteWriter(size), start: 0, size, page: undefined };
    const pages = this.openPages(size);
    if (pages.length === 0) {
      pages.push({ free: [], used: 0, cut: 0, bytes: sparePages.pop() ?? new ByteWriter(PAGE_BYTES) });
    }
    const page = pages[pages.length - 1]!;
    if (++page.used * size === PAGE_BYTES) pages.pop();
    return page.free.pop() ?? { bytes: page.bytes, start: page.cut++ * size, size, page };
  }

  free(block: Block): void {
    const { page, size } = block;
    this.totalSize -= size;
    if (!page) return;
    const pages = this.openPages(size);
    if (page.used-- * size === PAGE_BYTES) pages.push(page);
    page.free.push(block);
    if (page.used > 0) return;
    pages.splice(pages.indexOf(page), 1);
    if (sparePages.length < MAX_SPARE_PAGES) sparePages.push(page.bytes);
  }

  private openPages(size: number): Page[] {
    let pages = this.open.get(size);
    if (!pages) this.open.set(size, (pages = []));
    return pages;
  }
}

function blockSizeFor(size: number): number {
  if (size <= SMALLEST_BLOCK || size > LARGEST_BLOCK) return Math.max(size, SMALLEST_BLOCK);
  const power = 1 << (32 - Math.clz32(size - 1));
  const between = (power >> 2) * 3;
  return size <= between ? between : power;
}
