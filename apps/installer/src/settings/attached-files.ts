import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readLogo } from '@rowhouse/platform/config';
import { readSamlMetadata } from '@rowhouse/platform/saml-metadata';
import type { Given } from './catalog.ts';

function readAuthority(path: string): void {
  try {
    new X509Certificate(readFileSync(path));
  } catch {
    throw new Error(`${path} does not hold a PEM certificate.`);
  }
}

/** Files that the settings name and the services read. `copy` is the name of the copy that containers are given. */
const ATTACHED_FILES = [
  { setting: 'samlMetadata', variable: 'ROWHOUSE_SAML_METADATA', copy: 'saml_metadata.xml', check: readSamlMetadata },
  { setting: 'ldapAuthority', variable: 'ROWHOUSE_LDAP_CA', copy: 'ldap_ca.pem', check: readAuthority },
  { setting: 'logo', variable: 'ROWHOUSE_LOGO', copy: 'logo', check: readLogo },
] as const;

export type AttachedFile = (typeof ATTACHED_FILES)[number] & { readonly path: string };

export function attachedFiles(given: Given): AttachedFile[] {
  return ATTACHED_FILES.flatMap((file) => {
    const path = given[file.setting];
    return path ? [{ ...file, path }] : [];
  });
}
