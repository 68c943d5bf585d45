import { unsupported } from '@rowhouse/sql';

/** Dolt's system tables and procedures that have no counterpart here. */
const LACKING =
  /^dolt_(branch_(control|namespace_control|activity)|nonlocal_tables|help|statistics|stats_\w+|commit_hash_out|thread_dump|assume_cluster_role|cluster_transition_to_standby)$/i;

/** For a name that was not found: a script written for Dolt should hear why. */
export function refuseIfLacking(name: string): undefined {
  if (LACKING.test(name)) throw unsupported(name.toLowerCase());
}
