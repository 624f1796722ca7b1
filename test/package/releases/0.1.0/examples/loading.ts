import { Readable } from 'node:stream';
import { connect } from 'ringwire';
import { load } from 'ringwire/files';

const db = await connect('cassandra://127.0.0.1/shop');
const input = Readable.from(['ID;Name;Price\n1;bolt;0,50\n2;nut;NA\n']); // or a path, a folder, or a list of these

const report = await load(db.table('prices'), input, { null: ['NA'], onNote: console.log });
// => stdin: CSV with semicolons; the header on line 1
console.log(report.written, report.rejected); // => 2 0
