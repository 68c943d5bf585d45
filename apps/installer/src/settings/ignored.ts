/** DoltLab's settings that have no effect here. They are accepted, so that its files and scripts work unchanged. */
export interface Ignored {
  readonly reason: string;
  /** A key stands for all that is under it too. */
  readonly keys: readonly string[];
  readonly flags: readonly string[];
  readonly switches?: readonly string[];
}

/** Every joining of one entry from each list. */
function each(...lists: (string | readonly string[])[]): string[] {
  return lists.reduce<string[]>((heads, list) => heads.flatMap((head) => [list].flat().map((end) => head + end)), ['']);
}

const dashed = (keys: readonly string[]): string[] => keys.map((key) => key.replaceAll('_', '-'));

const MERGED = ['doltlabenvoy', 'doltlabgraphql', 'doltlabfileserviceapi'];
const SERVICES = [...MERGED, 'doltlabui', 'doltlabapi', 'doltlabremoteapi', 'doltlabdb'];
const ROUTED = SERVICES.filter((service) => service !== 'doltlabdb');
const WITH_PORT = ROUTED.filter((service) => service !== 'doltlabremoteapi');
const LICENCE = [
  ...each(['online_', 'offline_'], ['product_code', 'shared_key', 'api_key', 'license_key']),
  'offline_license_file',
];
const CLOUD_FILES = [
  'aws_profile',
  'aws_shared_credentials_file',
  'aws_config_file',
  'oci_config_file',
  'oci_key_file',
];

export const IGNORED: readonly Ignored[] = [
  {
    reason: 'the version is that of the program that is installed',
    keys: ['version'],
    flags: [],
    switches: ['upgrade'],
  },
  {
    reason: 'Rowhouse sends no usage data',
    keys: ['metrics_disabled'],
    flags: [],
    switches: ['disable-usage-metrics'],
  },
  {
    reason: 'generated files never hold secrets: those are in .secrets/',
    keys: ['use_env'],
    flags: [],
    switches: ['use-env'],
  },
  { reason: 'the embedded runtime needs only Node', keys: [], flags: [], switches: ['ubuntu', 'centos'] },
  {
    reason: 'no feature needs a licence',
    keys: each('enterprise.', [...LICENCE, 'request_offline_activation']),
    flags: each('enterprise-', dashed(LICENCE)),
    switches: ['enterprise-offline-request-activation'],
  },
  {
    reason: 'a job starts as soon as there is room for it',
    keys: ['jobs.concurrency_loop_seconds'],
    flags: ['job-concurrency-loop-seconds'],
  },
  { reason: 'results keep all their columns', keys: ['query_limits.column_limit'], flags: ['query-column-limit'] },
  {
    reason: "the application database is Rowhouse's own engine, with one account and nothing to tune",
    keys: each('services.doltlabdb.', ['admin_password', 'auto_gc_enabled', 'server_config']),
    flags: each('doltlabdb-', ['admin-password', 'server-config-file']),
    switches: ['doltlabdb-autogc-enabled'],
  },
  {
    reason: "DoltLab's folders are left untouched. Choose Rowhouse's with data_dir, and push the databases to it",
    keys: each('services.', ['doltlabdb', 'doltlabremoteapi', 'doltlabfileserviceapi'], '.volume_paths'),
    flags: each(
      [
        ...each('doltlabdb-', ['data', 'root', 'backups', 'config']),
        'doltlabremoteapi-data',
        'doltlabfileserviceapi-uploads',
      ],
      '-volume-host-path',
    ),
  },
  {
    reason: 'the pages and the API share one origin, and other origins are not let in',
    keys: ['services.doltlabenvoy.cors_allowed_origins'],
    flags: ['cors-origin'],
  },
  {
    reason: 'every service is behind the one host and port',
    keys: [
      ...each('services.', ROUTED, '.host'),
      ...each('services.', WITH_PORT, '.port'),
      ...each('services.', ['doltlabapi.csv_port', 'doltlabremoteapi.file_server_port']),
    ],
    flags: [
      ...each(ROUTED, '-host'),
      ...each(WITH_PORT, '-port'),
      'doltlabapi-csv-port',
      'doltlabremoteapi-file-server-port',
    ],
  },
  {
    reason: 'only the web, API, remote and job services have replicas',
    keys: each('services.', [...MERGED, 'doltlabdb'], '.replicas'),
    flags: each([...MERGED, 'doltlabdb'], '-replicas'),
  },
  {
    reason: 'Swarm is not used. For several hosts, see docs/production.md',
    keys: [...each('services.', SERVICES, '.placement'), ...each('enterprise.', ['multihost', 'multihost_deployment'])],
    flags: each(SERVICES, ['-placement-constraint', '-placement-preferences-spread']),
    switches: [...each(SERVICES, '-only'), 'multihost-deployment'],
  },
  {
    reason: 'one bucket is enough, with no SQS or DynamoDB',
    keys: each('services.', ['doltlabapi.cloud_storage', 'doltlabremoteapi.cloud_storage.aws_dynamodb_table']),
    flags: [
      ...each('doltlabapi-', ['aws-region', 'query-job-aws-s3-bucket', 'asyncworker-aws-sqs-queue']),
      'doltlabremoteapi-storage-aws-dynamodb-table',
    ],
  },
  {
    reason: 'backups go to a folder or to S3, with s3.access_key_id and s3.secret_access_key',
    keys: each('enterprise.automated_backups.', [...CLOUD_FILES, 'google_credentials_file']),
    flags: [...dashed(CLOUD_FILES), 'google-creds-file'],
  },
];
