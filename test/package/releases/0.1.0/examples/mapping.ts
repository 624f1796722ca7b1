import { accessorMapper, attachMapper, connect, defaultMapper, Row } from 'ringwire';

class EMail {
  constructor(readonly address: string) {}
}

const db = await connect('cassandra://127.0.0.1/shop', {
  converters: [
    { type: EMail, toCql: (mail: EMail) => mail.address, fromCql: (text: string) => new EMail(text) },
  ],
});
const all = 'SELECT user_id, email FROM users';

await db.table('users').save([{ userId: 1, email: 'a@example.org' }]);
console.log((await db.execute(all)).rows); // => [ { user_id: 1, email: 'a@example.org' } ]

const users = db.table('users', { mapper: defaultMapper<{ userId: number }>() });
console.log((await users.scan().toArray())[0].userId); // => 1

class User {
  readonly #id: number;
  email?: EMail;
  aliases?: Set<EMail>;

  constructor(id: number) {
    this.#id = id;
  }
  get id(): number {
    return this.#id;
  }
}
attachMapper(
  User,
  defaultMapper(User, {
    columns: { id: 'user_id' },
    construct: ['id'],
    types: { email: EMail, aliases: [EMail] },
  }),
);

const [user] = await db.table('users').scan({ as: User }).toArray();
console.log(user.id, user.email); // => 1 EMail { address: 'a@example.org' }
user.aliases = new Set([new EMail('b@example.org')]);
await db.table('users').save([user]);

class Account {
  #id = 0;
  getUserId(): number {
    return this.#id;
  }
  setUserId(id: number): void {
    this.#id = id;
  }
}
const accounts = await db.execute(all, [], { mapper: accessorMapper(Account) });
console.log(accounts.rows[0].getUserId()); // => 1

const [row] = (await db.execute(all, [], { as: Row })).rows;
console.log(row.get('email', EMail), row.get(0, BigInt)); // => EMail { address: 'a@example.org' } 1n

const lines = db.table<string>('users');
await lines.save(['2,c@example.org'], {
  columns: ['user_id', 'email'],
  rowWriter: () => (line) => line.split(','),
});

const found = await db.execute(`${all} WHERE user_id = 2`, [], {
  rowReader:
    ({ columns }) =>
    (values) =>
      columns.map(({ name }, i) => `${name}=${values[i]}`).join(' '),
});
console.log(found.rows[0]); // => user_id=2 email=c@example.org
