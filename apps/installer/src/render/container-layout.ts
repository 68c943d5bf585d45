// What the compose file and Envoy's configuration must agree on.

/** Every HTTP service, and Envoy itself, listens on this port in its container. */
export const SERVICE_PORT = 8000;
export const MYSQL_PORT = 3306;
export const PROMETHEUS_PORT = 9090;

export const TLS_CERTIFICATE = 'tls_certificate.pem';
export const TLS_KEY = 'tls_key.pem';

export const secretPath = (file: string): string => `/instance/.secrets/${file}`;
