/** Every HTTP service, and Envoy itself, listens on this port in its container. */
export const SERVICE_PORT = 8000;

const TYPES = 'type.googleapis.com/envoy.extensions';
const MEBIBYTE = 2 ** 20;

const address = (host: string, port: number): object => ({ socket_address: { address: host, port_value: port } });

function cluster(name: string, host: string, http2 = false): object {
  const protocol = {
    '@type': `${TYPES}.upstreams.http.v3.HttpProtocolOptions`,
    explicit_http_config: { http2_protocol_options: {} },
  };
  return {
    name,
    // Compose answers a service's name with the address of each replica.
    type: 'STRICT_DNS',
    dns_lookup_family: 'V4_ONLY',
    connect_timeout: '5s',
    per_connection_buffer_limit_bytes: MEBIBYTE,
    load_assignment: {
      cluster_name: name,
      endpoints: [{ lb_endpoints: [{ endpoint: { address: address(host, SERVICE_PORT) } }] }],
    },
    ...(http2 && {
      typed_extension_protocol_options: { 'envoy.extensions.upstreams.http.v3.HttpProtocolOptions': protocol },
    }),
  };
}

/** Pushes, clones and downloads take as long as they take, so only a silent stream is cut. */
const route = (match: object, target: string): object => ({ match, route: { cluster: target, timeout: '0s' } });

/** The front door of the Docker runtime, with the embedded runtime's routes. */
export function renderEnvoy(): string {
  const routes = [
    route({ prefix: '/', grpc: {} }, 'remote-grpc'),
    route({ prefix: '/remote-files/' }, 'remote'),
    ...['/api/', '/csv/'].map((prefix) => route({ prefix }, 'api')),
    ...['/healthz', '/readyz', '/metrics'].map((path) => route({ path }, 'api')),
    route({ prefix: '/' }, 'web'),
  ];
  const connectionManager = {
    '@type': `${TYPES}.filters.network.http_connection_manager.v3.HttpConnectionManager`,
    stat_prefix: 'rowhouse',
    codec_type: 'AUTO',
    use_remote_address: true,
    stream_idle_timeout: '600s',
    request_headers_timeout: '60s',
    route_config: { virtual_hosts: [{ name: 'rowhouse', domains: ['*'], routes }] },
    http_filters: [
      { name: 'envoy.filters.http.router', typed_config: { '@type': `${TYPES}.filters.http.router.v3.Router` } },
    ],
  };
  const listener = {
    name: 'front-door',
    address: address('0.0.0.0', SERVICE_PORT),
    per_connection_buffer_limit_bytes: MEBIBYTE,
    filter_chains: [
      { filters: [{ name: 'envoy.filters.network.http_connection_manager', typed_config: connectionManager }] },
    ],
  };
  const clusters = [
    cluster('web', 'web'),
    cluster('api', 'api'),
    cluster('remote', 'remote'),
    cluster('remote-grpc', 'remote', true),
  ];
  return `${JSON.stringify({ static_resources: { listeners: [listener], clusters } }, null, 2)}\n`;
}
