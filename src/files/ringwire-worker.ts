// The entry of a worker thread. Its name is distinctive, as a bundle looks for it among the application's own files.
import { parentPort } from 'node:worker_threads';
import { pagePacker } from '../copy/index.js';
import { serveBlocks } from '../threads/index.js';
import { recordPacker } from './load/record-packer.js';
import { pageFormatter } from './unload/formatting/pages.js';

serveBlocks(parentPort!, { copy: pagePacker, load: recordPacker, unload: pageFormatter });
