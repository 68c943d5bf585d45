import type { Settings } from '../settings/settings.ts';
import { MYSQL_PORT, PROMETHEUS_PORT, SERVICE_PORT, secretPath, TLS_CERTIFICATE, TLS_KEY } from './container-layout.ts';

const TYPES = 'type.googleapis.com/envoy.extensions';
const MEBIBYTE = 2 ** 20;

/** Buffer limits do not bound HTTP/2, whose default windows would let a few slow streams fill Envoy's memory. */
const HTTP2_LIMITS = {
  max_concurrent_streams: 100,
  initial_stream_window_size: MEBIBYTE,
  initial_connection_window_size: 4 * MEBIBYTE,
};

/** By default Envoy takes connections without end. */
const OVERLOAD_MANAGER = {
  resource_monitors: [
    {
      name: 'envoy.resource_monitors.global_downstream_max_connections',
      typed_config: {
        '@type': `${TYPES}.resource_monitors.downstream_connections.v3.DownstreamConnectionsConfig`,
        max_active_downstream_connections: 10_000,
      },
    },
  ],
};

const address = (host: string, port: number): object => ({ socket_address: { address: host, port_value: port } });
const extension = (name: string, type: string, config: object = {}): object => ({
  name: `envoy.${name}`,
  typed_config: { '@type': `${TYPES}.${type}`, ...config },
});

function cluster(name: string, host: string, port: number, protocol?: 'http' | 'http2'): object {
  const options = {
    '@type': `${TYPES}.upstreams.http.v3.HttpProtocolOptions`,
    // Shorter than the services' own, so a request is never sent on a connection that they are closing.
    common_http_protocol_options: { idle_timeout: '55s' },
    explicit_http_config: { [`${protocol}_protocol_options`]: protocol === 'http2' ? HTTP2_LIMITS : {} },
  };
  return {
    name,
    // Compose answers a service's name with the address of each replica.
    type: 'STRICT_DNS',
    dns_lookup_family: 'V4_ONLY',
    dns_refresh_rate: '2s',
    connect_timeout: '2s',
    per_connection_buffer_limit_bytes: MEBIBYTE,
    // The default of 3 would fail most of a burst of requests to a replica that has just stopped.
    circuit_breakers: { thresholds: [{ max_retries: 1024 }] },
    load_assignment: {
      cluster_name: name,
      endpoints: [{ lb_endpoints: [{ endpoint: { address: address(host, port) } }] }],
    },
    ...(protocol && {
      typed_extension_protocol_options: { 'envoy.extensions.upstreams.http.v3.HttpProtocolOptions': options },
    }),
  };
}

/** Only a request that no service has begun on is tried again, on another replica, so nothing is done twice. */
const RETRY_POLICY = {
  retry_on: 'connect-failure,refused-stream,reset-before-request,retriable-headers',
  retriable_headers: [{ name: 'x-rowhouse-starting', present_match: true }],
  num_retries: 3,
  retry_host_predicate: [
    extension('retry_host_predicates.previous_hosts', 'retry.host.previous_hosts.v3.PreviousHostsPredicate'),
  ],
  host_selection_retry_max_attempts: 5,
};

/** Pushes, clones and downloads take as long as they take, so only a silent stream is cut. */
const route = (match: object, target: string): object => ({ match, route: { cluster: target, timeout: '0s' } });

function listener(name: string, port: number, filter: object, more: object = {}): object {
  return {
    name,
    address: address('0.0.0.0', port),
    per_connection_buffer_limit_bytes: MEBIBYTE,
    filter_chains: [{ filters: [filter], ...more }],
  };
}

function frontDoor({ tls, trustProxy }: Settings): object {
  const routes = [
    route({ prefix: '/', grpc: {} }, 'remote-grpc'),
    route({ prefix: '/remote-files/' }, 'remote'),
    ...['/api/', '/csv/', '/sso/'].map((prefix) => route({ prefix }, 'api')),
    ...['/healthz', '/readyz', '/metrics', '/sso', '/oauth/token'].map((path) => route({ path }, 'api')),
    route({ prefix: '/' }, 'web'),
  ];
  const manager = extension(
    'filters.network.http_connection_manager',
    'filters.network.http_connection_manager.v3.HttpConnectionManager',
    {
      stat_prefix: 'rowhouse',
      codec_type: 'AUTO',
      http2_protocol_options: HTTP2_LIMITS,
      use_remote_address: true,
      // The services believe the last address in x-forwarded-for, which must be the client's and not a proxy's.
      ...(trustProxy && { xff_num_trusted_hops: 1, skip_xff_append: true }),
      stream_idle_timeout: '3600s',
      request_headers_timeout: '60s',
      route_config: { virtual_hosts: [{ name: 'rowhouse', domains: ['*'], retry_policy: RETRY_POLICY, routes }] },
      http_filters: [
        extension('filters.http.router', 'filters.http.router.v3.Router', { suppress_envoy_headers: true }),
      ],
    },
  );
  const files = {
    certificate_chain: { filename: secretPath(TLS_CERTIFICATE) },
    private_key: { filename: secretPath(TLS_KEY) },
  };
  const encryption = extension('transport_sockets.tls', 'transport_sockets.tls.v3.DownstreamTlsContext', {
    common_tls_context: { alpn_protocols: ['h2', 'http/1.1'], tls_certificates: [files] },
  });
  return listener('front-door', SERVICE_PORT, manager, tls && { transport_socket: encryption });
}

/** The front door of the Docker runtime, with the embedded runtime's routes. */
export function renderEnvoy(settings: Settings): string {
  const passedThrough = [
    ...(settings.sqlPort ? [{ name: 'sql', host: 'remote', port: MYSQL_PORT }] : []),
    ...(settings.monitoring ? [{ name: 'prometheus', host: 'prometheus', port: PROMETHEUS_PORT }] : []),
  ];
  const tcpProxy = (name: string): object =>
    extension('filters.network.tcp_proxy', 'filters.network.tcp_proxy.v3.TcpProxy', {
      stat_prefix: name,
      cluster: name,
      idle_timeout: '28800s',
      max_connect_attempts: 3,
    });
  const listeners = [
    frontDoor(settings),
    ...passedThrough.map(({ name, port }) => listener(name, port, tcpProxy(name))),
  ];
  const clusters = [
    ...['web', 'api', 'remote'].map((name) => cluster(name, name, SERVICE_PORT, 'http')),
    cluster('remote-grpc', 'remote', SERVICE_PORT, 'http2'),
    ...passedThrough.map(({ name, host, port }) => cluster(name, host, port)),
  ];
  return `${JSON.stringify({ overload_manager: OVERLOAD_MANAGER, static_resources: { listeners, clusters } }, null, 2)}\n`;
}
