import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** What the word `private` allows. Link-local addresses, where clouds serve credentials, must be named one by one. */
const PRIVATE_RANGES = ['loopback', 'private', 'uniqueLocal', 'carrierGradeNat'];
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');
const NAT64 = ipaddr.IPv6.parseCIDR('64:ff9b::/96');

/** An IPv6 address that only wraps an IPv4 one is judged as that. */
function parse(text: string): Address {
  const address = ipaddr.process(text);
  const wraps = address instanceof ipaddr.IPv6 && address.match(NAT64);
  return wraps ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

function isPublic(address: Address): boolean {
  return address.range() === 'unicast' && (address instanceof ipaddr.IPv4 || address.match(GLOBAL_IPV6));
}

export function isAllowance(entry: string): boolean {
  return ipaddr.isValidCIDR(entry) || ipaddr.isValid(entry) || /^[\w.-]+$/.test(entry);
}

/**
 * Whether `host`, which resolved to `address`, may be called. Public addresses may. `allowed` adds host names,
 * addresses, CIDR ranges, or `private` for every private network and loopback.
 */
export function permits(allowed: readonly string[], host: string, address: string): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = parse(address);
  return (
    isPublic(parsed) ||
    allowed.some((entry) => {
      if (entry === 'private') return PRIVATE_RANGES.includes(parsed.range());
      if (ipaddr.isValid(entry)) return parse(entry).toString() === parsed.toString();
      if (!ipaddr.isValidCIDR(entry)) return entry === host.replace(/\.$/, '');
      const range = ipaddr.parseCIDR(entry);
      return range[0].kind() === parsed.kind() && parsed.match(range);
    })
  );
}
