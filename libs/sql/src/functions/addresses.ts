import { isIPv6 } from 'node:net';
import { BIGINT_UNSIGNED, bufferOf, TRUTH } from '@rowhouse/values';
import type { ScalarFunction } from '../expressions/expression.ts';
import { holdsBytes, stringType } from '../expressions/strings.ts';
import { define, type FunctionTable, refuseArgument, text } from './define.ts';

function parseIpv4(address: string): Uint8Array | undefined {
  if (!/^\d{1,3}(?:\.\d{1,3}){3}$/.test(address)) return undefined;
  const parts = address.split('.').map(Number);
  return parts.every((part) => part <= 255) ? Uint8Array.from(parts) : undefined;
}

function groupsAsHex(groups: string): string {
  if (groups === '') return '';
  const asHex = (group: string) =>
    group.includes('.') ? Buffer.from(parseIpv4(group) ?? []).toString('hex') : group.padStart(4, '0');
  return groups.split(':').map(asHex).join('');
}

function parseIpv6(address: string): Uint8Array | undefined {
  if (!isIPv6(address) || address.includes('%')) return undefined;
  const [head, tail = ''] = address.split('::').map(groupsAsHex);
  return Buffer.from(head.padEnd(32 - tail.length, '0') + tail, 'hex');
}

/** Whether the address is an IPv4 one behind ten zero bytes and `marker` twice. */
function embedsIpv4(bytes: Uint8Array, marker: number): boolean {
  return bytes.length === 16 && bytes.subarray(0, 12).every((byte, index) => byte === (index < 10 ? 0 : marker));
}

function formatIpv6(bytes: Uint8Array): string {
  const last = bytes.subarray(12).join('.');
  if (embedsIpv4(bytes, 0xff)) return `::ffff:${last}`;
  if (embedsIpv4(bytes, 0) && bytes[12] + bytes[13] > 0) return `::${last}`;
  const full = Array.from({ length: 8 }, (_, index) =>
    bufferOf(bytes)
      .readUInt16BE(index * 2)
      .toString(16),
  ).join(':');
  const [longest] = [...full.matchAll(/\b0(?::0)*\b/g)].sort((a, b) => b[0].length - a[0].length);
  if (!longest) return full;
  return `${full.slice(0, Math.max(0, longest.index - 1))}::${full.slice(longest.index + longest[0].length + 1)}`;
}

/** In a short form such as 127.1, the last number is the last byte. */
const inetAton = define(['text'], BIGINT_UNSIGNED, (address, call) => {
  const parts = address.split('.').map(Number);
  if (!/^(?:\d*\.){0,3}\d+$/.test(address) || parts.some((part) => part > 255))
    return refuseArgument('string', address, call);
  return parts.reduce((sum, part, index) => sum + part * (index === parts.length - 1 ? 1 : 256 ** (3 - index)), 0);
});

function embedding(marker: number): ScalarFunction {
  return define(['bytes'], TRUTH, (bytes) => Number(embedsIpv4(bytes, marker)));
}

export const ADDRESSES: FunctionTable = {
  inet_aton: inetAton,
  inet_ntoa: define(['count'], text(15), (address, call) =>
    address < 0 || address > 0xffffffff
      ? refuseArgument('integer', String(address), call)
      : [24, 16, 8, 0].map((shift) => (address >>> shift) & 255).join('.'),
  ),
  inet6_aton: define(
    ['text'],
    stringType(16, 'binary'),
    (address, call) => parseIpv4(address) ?? parseIpv6(address) ?? refuseArgument('string', address, call),
  ),
  inet6_ntoa: define(['bytes'], text(39), (bytes, call) => {
    if (holdsBytes(call.args[0].type) && bytes.length === 4) return bytes.join('.');
    if (holdsBytes(call.args[0].type) && bytes.length === 16) return formatIpv6(bytes);
    return refuseArgument('string', bufferOf(bytes).toString(), call);
  }),
  is_ipv4: define(['text'], TRUTH, (address) => Number(parseIpv4(address) !== undefined)),
  is_ipv6: define(['text'], TRUTH, (address) => Number(parseIpv6(address) !== undefined)),
  is_ipv4_compat: embedding(0),
  is_ipv4_mapped: embedding(0xff),
};
