import { stringify } from 'yaml';
import { DEFAULT_METRICS_PORT, type Settings } from '../settings/settings.ts';
import { SETTINGS_FILE } from '../settings/settings-file.ts';
import { servicesOf } from './compose.ts';

export function renderPrometheus(settings: Settings): string {
  // Compose answers a service's name with the address of each replica.
  const containers = [
    {
      job_name: 'rowhouse',
      dns_sd_configs: [{ names: servicesOf(settings), type: 'A', port: DEFAULT_METRICS_PORT }],
      relabel_configs: [{ source_labels: ['__meta_dns_name'], target_label: 'service' }],
    },
    { job_name: 'cadvisor', static_configs: [{ targets: ['cadvisor:8080'] }] },
  ];
  const target = { targets: [`127.0.0.1:${settings.metricsPort ?? DEFAULT_METRICS_PORT}`], labels: { service: 'all' } };
  const config = {
    global: { scrape_interval: '15s', evaluation_interval: '15s' },
    rule_files: ['alerts.yaml'],
    scrape_configs: settings.inContainers ? containers : [{ job_name: 'rowhouse', static_configs: [target] }],
  };
  return `# Written by the installer, from ${SETTINGS_FILE}.\n${stringify(config)}`;
}
