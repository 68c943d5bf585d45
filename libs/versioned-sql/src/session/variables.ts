import type { SystemVariable } from '@rowhouse/sql';
import { BOOLEAN, varchar } from '@rowhouse/values';

const flag = (name: string): SystemVariable => ({ name, type: BOOLEAN, default: 0, scope: 'both' });
const text = (name: string): SystemVariable => ({ name, type: varchar(16383), default: '', scope: 'both' });

export const VERSION_CONTROL_VARIABLES: readonly SystemVariable[] = [
  flag('dolt_allow_commit_conflicts'),
  flag('dolt_force_transaction_commit'),
  flag('dolt_transaction_commit'),
  text('dolt_transaction_commit_message'),
  flag('dolt_dont_merge_json'),
  flag('dolt_show_system_tables'),
  flag('dolt_show_branch_databases'),
  flag('dolt_allow_ci_creation'),
  { ...text('dolt_commit_verification_groups'), scope: 'global' },
  ...['author', 'committer'].flatMap((role) => ['name', 'email', 'date'].map((part) => text(`dolt_${role}_${part}`))),
];
