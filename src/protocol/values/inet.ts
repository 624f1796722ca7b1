import { isIPv4, isIPv6, SocketAddress } from 'node:net';
import { type Codec, emptyOrMalformed, refuse } from './codec.js';

/** The 16-bit groups on one side of an IPv6 address's `::`. The last may be a dotted quad. */
function groups(side = ''): number[] {
  if (side === '') return [];
  return side.split(':').flatMap((group) => {
    if (!group.includes('.')) return parseInt(group, 16);
    const quad = Buffer.from(group.split('.').map(Number));
    return [quad.readUInt16BE(0), quad.readUInt16BE(2)];
  });
}

export const inet: Codec = {
  encode(out, value) {
    if (typeof value === 'string' && isIPv4(value)) {
      for (const part of value.split('.')) out.uint8(Number(part));
    } else if (typeof value === 'string' && isIPv6(value) && !value.includes('%')) {
      const [before, after] = value.split('::');
      const [head, tail] = [groups(before), groups(after)];
      const gap = new Array<number>(8 - head.length - tail.length).fill(0);
      for (const group of [...head, ...gap, ...tail]) out.uint16(group);
    } else if (value instanceof Uint8Array && (value.length === 4 || value.length === 16)) out.raw(value);
    else refuse(value, 'is not an IP address. Host names are not resolved.');
  },
  decode(bytes, start, end) {
    if (end - start === 4) return bytes.subarray(start, end).join('.');
    if (end - start !== 16) return emptyOrMalformed(start, end, 'inet');
    const address = bytes.toString('hex', start, end).replace(/.{4}(?!$)/g, '$&:');
    return new SocketAddress({ address, family: 'ipv6' }).address;
  },
};
