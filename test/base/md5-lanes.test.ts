import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Md5Lanes } from '../../src/base/md5-lanes.js';

const ARENA = 4096;
const lanes = new Md5Lanes(ARENA);
const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');

/** Feeds each content in pieces of `blocks` blocks. Of one with `readable`, only so many bytes come. */
function digestAll(contents) {
  const results = [];
  contents.forEach(({ bytes, blocks = 8, readable = bytes.length }, index) => {
    const room = lanes.room(Math.min(bytes.length, blocks * 64));
    let done = 0;
    const message = {
      size: bytes.length,
      pieceLength: 0,
      advance() {
        message.pieceLength = Buffer.from(bytes).copy(room, 0, done, readable);
        done += message.pieceLength;
        return message.pieceLength > 0;
      },
      end: (digest) => (results[index] = digest),
    };
    message.advance();
    lanes.add(message);
  });
  lanes.flush();
  return results;
}

it("gives RFC 1321's answers", () => {
  const texts = ['', 'a', 'abc', 'message digest', '1234567890'.repeat(8)];
  expect(digestAll(texts.map((text) => ({ bytes: Buffer.from(text) })))).toEqual([
    'd41d8cd98f00b204e9800998ecf8427e',
    '0cc175b9c0f1b6a831c399e269772661',
    '900150983cd24fb0d6963f7d28e17f72',
    'f96b697d7cb7938d525a2f31aaf161d0',
    '57edf4a22be3c955ac49da2e2107b67a',
  ]);
});

it('pads every length rightly, alone and beside others', () => {
  const contents = Array.from({ length: 260 }, (_, length) => ({ bytes: Buffer.alloc(length, length), blocks: 2 }));
  const expected = contents.map(({ bytes }) => md5(bytes));
  expect(digestAll(contents)).toEqual(expected);
  expect(contents.flatMap((content) => digestAll([content]))).toEqual(expected);
});

it('keeps messages apart with any number of lanes busy', () => {
  for (let count = 1; count <= 10; count++) {
    const made = (_, lane) => ({ bytes: Buffer.alloc(900 + ((lane * 7) % 10) * 70, `lane ${lane},`), blocks: 4 });
    const contents = Array.from({ length: count }, made);
    expect(digestAll(contents), `${count} messages`).toEqual(contents.map(({ bytes }) => md5(bytes)));
  }
});

it('agrees with node:crypto on any mix of sizes and pieces, and gives no digest for what falls short', () => {
  const content = fc.record({
    bytes: fc.uint8Array({ maxLength: 3000, size: 'max' }),
    blocks: fc.integer({ min: 1, max: 20 }),
    lost: fc.oneof({ arbitrary: fc.constant(0), weight: 4 }, { arbitrary: fc.nat(200), weight: 1 }),
  });
  const property = fc.property(fc.array(content, { maxLength: 12 }), (made) => {
    const contents = made.map((one) => ({ ...one, readable: Math.max(0, one.bytes.length - one.lost) }));
    const expected = contents.map(({ bytes, readable }) => (readable < bytes.length ? null : md5(bytes)));
    expect(digestAll(contents)).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

it('counts the bits of a message of over 512 MiB', () => {
  const large = new Md5Lanes(2 << 20);
  const room = large.room(1 << 20).fill(0);
  let digest = '';
  large.add({ size: 513 << 20, pieceLength: room.length, advance: () => true, end: (found) => (digest = found) });
  large.flush();
  // head -c 513M /dev/zero | md5sum
  expect(digest).toBe('f3a8799d64129a6fd8a5aa56f199ac54');
});
