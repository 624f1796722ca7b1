// The jobs whose files are frozen with each release. A later release must be given the same table, rows and options to
// go on with them, so add jobs here, and change none.

/** These stand in the frozen files for the keyspace, and for the folder that holds the files. */
export const [KEYSPACE_MARK, FOLDER_MARK] = ['$KEYSPACE', '$FOLDER'];

export const DEFINITION = '(id int, n int, name text, PRIMARY KEY (id, n))';

export const ROWS = Array.from({ length: 60 }, (_, n) => ({ id: n % 6, n, name: `row ${n}` }));

/** Each is stopped midway, with its checkpoint in NAME.json. `keeps` says which rows it reads. */
export const UNLOADS = [
  { name: 'ranges', output: 'ranges/', options: { partBytes: 100 }, keeps: () => true },
  {
    name: 'filtered',
    output: 'filtered.csv.gz',
    options: { where: { n: { gte: 10 }, name: { ne: 'row 11' } } },
    keeps: ({ n }) => n >= 10 && n !== 11,
  },
  {
    name: 'keys',
    output: 'keys.csv',
    options: { where: { id: { in: [1, 2, 3] } } },
    keeps: ({ id }) => [1, 2, 3].includes(id),
  },
];

/** Only the first shard is unloaded. */
export const SHARDS = [0, 1].map((index) => ({ index, count: 2 }));

/** The load stops at the second of the two bad lines. */
export const LOAD_INPUT = 'id,n,name\n1,1,one\nx,2,two\n3,3,three\ny,4,four\n5,5,five\n';
