// Whatever the bytes, a parser gives a value or a ProtocolError, and takes memory in proportion to them.
// A case depends only on the seed and its index, so any one can be run again by itself.
import assert from 'node:assert/strict';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Dice } from './dice.js';
import { anyType, response, typeText, value } from './samples.js';

// Garbage counts too, and LZ4 alone can expand 255-fold.
const FREE_BYTES = 2 << 20;
const BYTES_PER_INPUT_BYTE = 2000;

const MODULES = ['index.js', 'framing/lz4.js', 'framing/segment.js'];

/** `load` imports a file of the protocol layer, from the source or from the build. */
export async function loadCodec(load) {
  return Object.assign({}, ...(await Promise.all(MODULES.map(load))));
}

/** Each makes a case: its `input` as bytes, and a function that parses it. */
export const TARGETS = {
  value(dice, codec) {
    const type = anyType(dice);
    const input = dice.mutate(value(dice, type));
    return {
      input,
      type,
      run: () => codec.decodeValue(type, input, { bigintAs: input[0] & 1 ? 'long' : 'bigint' }),
    };
  },

  order(dice, codec) {
    const type = anyType(dice);
    const pair = [value(dice, type), value(dice, type)].map((bytes) => dice.mutate(bytes));
    const run = () => assert(!Number.isNaN(codec.comparatorFor(type)(...pair)));
    return { input: Buffer.concat(pair), type, run };
  },

  schema(dice, codec) {
    const rows = [];
    const spelled = typeText(dice, anyType(dice), rows);
    const text = spelled && dice.mutate(Buffer.from(spelled)).toString();
    const run = () => codec.decoderFor(codec.schemaTypeParser('k', rows)(text));
    return { input: Buffer.from(JSON.stringify({ text, rows })), run };
  },

  message(dice, codec) {
    const { body, ...header } = response(dice, dice.pick([4, 5]));
    return { input: body, ...header, run: () => readMessage(codec, { ...header, body }) };
  },

  lz4(dice, codec) {
    const source = Buffer.concat(dice.some(5, () => Buffer.alloc(dice.below(600), dice.noise(3)), 1));
    const block = codec.compress(source);
    if (!block) return TARGETS.lz4(dice, codec);
    const [input, size] = [dice.mutate(block, 0.7), Math.abs(dice.number(source.length))];
    const run = () => assert(codec.decompress(input, size).equals(source) || !dice.honest);
    return { input, size, run };
  },

  frames(dice, codec) {
    const [version, compression] = [dice.pick([4, 5]), dice.pick(['none', 'lz4'])];
    const sent = dice.some(3, () => response(dice, version), 1);
    const envelopes = sent.map((each) => envelope(dice, codec, each, version === 4 && compression === 'lz4'));
    const input = dice.mutate(
      version === 4 ? Buffer.concat(envelopes) : segments(dice, codec, envelopes, compression),
    );
    const chunks = dice.cut(input);
    const run = () => {
      const decoder = new codec.FrameDecoder(version);
      decoder.handshakeDone(compression);
      const bodies = [];
      for (const chunk of chunks) {
        decoder.push(chunk);
        for (let next; (next = decoder.next()); bodies.push(next.body)) readMessage(codec, next);
      }
      if (dice.honest) {
        assert.deepEqual(
          bodies,
          sent.map((each) => each.body),
        );
      }
    };
    return { input, version, compression, run };
  },
};

function readMessage(codec, envelope) {
  const { message } = codec.decodeResponse(envelope);
  if (message.kind !== 'rows') return;
  // A page that was let through is whole, so the cursor has nothing to refuse.
  assert.doesNotThrow(() => {
    const cursor = new codec.RowCursor(message);
    while (cursor.next());
    assert.equal(cursor.position, message.data.length);
  });
  if (message.columns) assert.equal(codec.decodeRows(message).length, message.rowCount);
}

function envelope(dice, codec, { version, flags, opcode, body }, lz4) {
  const block = lz4 && codec.compress(body);
  const sent = block ? Buffer.concat([dice.int(body.length), dice.mutate(block)]) : body;
  const header = Buffer.of(0x80 | dice.number(version), flags | (block ? 1 : 0), 0, 1, opcode);
  return Buffer.concat([header, dice.bytes(sent)]);
}

/** The checksums are right, so that damage reaches what lies behind them. */
function segments(dice, codec, envelopes, compression) {
  const out = new codec.ByteWriter();
  for (const bytes of envelopes) {
    const step = Math.min(codec.MAX_PAYLOAD, dice.chance(0.5) ? bytes.length : 50 + dice.below(bytes.length));
    for (let at = 0; at < bytes.length; at += step) {
      const whole = step >= bytes.length;
      const payload = dice.mutate(bytes.subarray(at, at + step), 0.03).subarray(0, codec.MAX_PAYLOAD);
      codec.writeSegment(out, payload, whole !== dice.lies(), compression === 'lz4');
    }
  }
  return out.toBuffer();
}

function memoryInUse() {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return heap + buffers;
}

function collectGarbage() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc(); gc();');
}

function attempt(run) {
  const before = memoryInUse();
  let error;
  try {
    run();
  } catch (thrown) {
    error = thrown;
  }
  return { error, taken: memoryInUse() - before };
}

const prototypeSize = () =>
  Reflect.ownKeys(Object.prototype).length + Reflect.ownKeys(Array.prototype).length;

/** Returns the target's name and whether it refused its input. Throws, with the input, if it misbehaved. */
export function runCase(codec, seed, index, targets = TARGETS) {
  const names = Object.keys(targets);
  const target = names[index % names.length];
  const dice = new Dice(seed, index);
  const { run, input, ...context } = targets[target](dice, codec);
  const fail = (problem, cause) => {
    const lines = [
      `The ${target} case ${problem}. To repeat it: node scripts/fuzz.js 0 ${seed} ${index}`,
      `${JSON.stringify(context)} ${input.toString('hex', 0, 2000)}`,
    ];
    throw new Error(lines.join('\n'), { cause });
  };

  const properties = prototypeSize();
  const { error, taken } = attempt(run);
  if (error && !(error.name === 'ProtocolError' && error.code === 'MALFORMED_DATA')) {
    fail(`threw ${error}`, error);
  }
  if (error && dice.honest) fail(`refused valid input with ${error}`, error);
  if (prototypeSize() !== properties) fail('changed a prototype');
  const allowed = FREE_BYTES + BYTES_PER_INPUT_BYTE * input.length;
  if (taken > allowed) {
    // The compiler allocates too, so an excess must show twice. Freeing the first would hide the second.
    collectGarbage();
    if (attempt(run).taken > allowed) fail(`took ${taken} bytes for ${input.length} of input`);
  }
  return { target, refused: error !== undefined };
}
