import { type Profile, SAML, ValidateInResponseTo } from '@node-saml/node-saml';
import type { SamlConfig } from '../config/sign-on-config.ts';
import { type Person, reasonsOf, textsIn } from './person.ts';
import type { SamlKey } from './saml-key.ts';
import { readSamlMetadata, type SamlMetadata } from './saml-metadata.ts';

const CLOCK_SKEW_MS = 120_000;
const TRANSIENT = 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient';
/** Signatures are checked on the thread that serves requests, before anyone is known. A real answer has under 500. */
const MOST_TAGS = 3000;

const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';
/** What providers commonly call each fact, in lower case. */
const ATTRIBUTES = {
  email: ['email', 'mail', 'emailaddress', `${CLAIMS}/emailaddress`, 'urn:oid:0.9.2342.19200300.100.1.3'],
  login: ['username', 'uid', 'urn:oid:0.9.2342.19200300.100.1.1', `${CLAIMS}/name`],
  displayName: [
    'displayname',
    'name',
    'http://schemas.microsoft.com/identity/claims/displayname',
    'urn:oid:2.16.840.1.113730.3.1.241',
  ],
  groups: [
    'groups',
    'memberof',
    'http://schemas.microsoft.com/ws/2008/06/identity/claims/groups',
    'urn:oid:1.3.6.1.4.1.5923.1.5.1.1',
  ],
};

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/signature/i, "If the provider's certificate has changed, replace saml.metadata_descriptor_file."],
  [/audience/i, 'Give the provider the entity ID that this page shows, or set saml.service_provider_issuer.'],
  [/decryption key/i, "Set saml.cert_common_name, and give the provider this instance's metadata again."],
  [/expired|not yet valid|subject confirmation/i, 'Check the clocks of this machine and of the provider.'],
];

interface Assertion {
  readonly Subject?: { SubjectConfirmation?: { SubjectConfirmationData?: { $?: { Recipient?: string } }[] }[] }[];
}

function recipientsOf(profile: Profile): (string | undefined)[] {
  const { Subject } = (profile.getAssertion?.().Assertion ?? {}) as Assertion;
  return (Subject?.[0].SubjectConfirmation ?? []).map((one) => one.SubjectConfirmationData?.[0].$?.Recipient);
}

/** Requests go by the HTTP-Redirect binding, and answers come by HTTP-POST. */
export class Saml {
  readonly #config: SamlConfig;
  readonly #own: { readonly entityId: string; readonly callbackUrl: string; readonly key?: SamlKey };
  readonly #provider: SamlMetadata;

  constructor(config: SamlConfig, entityId: string, callbackUrl: string, key: SamlKey | undefined) {
    this.#config = config;
    this.#own = { entityId, callbackUrl, key };
    this.#provider = readSamlMetadata(config.metadataFile);
  }

  metadata(): string {
    const certificate = this.#own.key?.certificate ?? null;
    return this.#library('metadata').generateServiceProviderMetadata(certificate, certificate);
  }

  startUrl(state: string): Promise<string> {
    return this.#library(state).getAuthorizeUrlAsync(state, undefined, {});
  }

  /** `response` is the form field that the browser brought back. */
  async personIn(response: string, state: string): Promise<Person> {
    const profile = await this.#verified(response, state).catch((error: unknown) => {
      const reason = reasonsOf(error);
      const [, remedy = ''] = REMEDIES.find(([sign]) => sign.test(reason)) ?? [];
      throw new Error(`The provider's answer was refused: ${reason}. ${remedy}`.trim());
    });
    const attributes = new Map(
      Object.entries(profile.attributes ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
    );
    const values = (names: readonly string[]): string[] =>
      names.flatMap((name) => textsIn(attributes.get(name.toLowerCase())));
    const { nameID, nameIDFormat } = profile;
    if (!nameID || nameIDFormat === TRANSIENT)
      throw new Error('The provider sent no lasting NameID. Have it send a persistent one, or the e-mail address.');
    const email = values(ATTRIBUTES.email)[0] ?? (nameID.includes('@') ? nameID : undefined);
    const { groupsAttribute } = this.#config;
    return {
      provider: 'saml',
      issuer: this.#provider.entityId,
      subject: nameID,
      login: values(ATTRIBUTES.login)[0] ?? email ?? nameID,
      displayName: values(ATTRIBUTES.displayName)[0],
      email,
      emailVerified: true,
      groups: values(groupsAttribute ? [groupsAttribute] : ATTRIBUTES.groups),
    };
  }

  check(): string {
    const { entityId, certificates } = this.#provider;
    const until = new Date(Math.max(...certificates.map(({ validToDate }) => validToDate.getTime())));
    return `The metadata of ${entityId} is sound. Its certificate is dated until ${until.toISOString().slice(0, 10)}.`;
  }

  async #verified(SAMLResponse: string, state: string): Promise<Profile> {
    const xml = Buffer.from(SAMLResponse, 'base64').toString();
    if (xml.split('<', MOST_TAGS + 1).length > MOST_TAGS) throw new Error(`it has over ${MOST_TAGS} tags`);
    if (xml.includes('<!DOCTYPE')) throw new Error('it has a DOCTYPE');
    const { profile } = await this.#library(state).validatePostResponseAsync({ SAMLResponse });
    if (!profile) throw new Error('it names nobody');
    // The library checks these three only in part, or only with a warning.
    if (profile.inResponseTo !== `_${state}`) throw new Error('its signed part answers another request');
    if (profile.issuer !== this.#provider.entityId) throw new Error(`it comes from ${profile.issuer}`);
    if (!recipientsOf(profile).includes(this.#own.callbackUrl))
      throw new Error(`it is not addressed to ${this.#own.callbackUrl}`);
    return profile;
  }

  /** The browser's cookie remembers the one request, so any replica can take its answer. */
  #library(state: string): SAML {
    const { entityId, callbackUrl, key } = this.#own;
    const requestId = `_${state}`;
    const recall = async (id: string | null): Promise<string | null> =>
      id === requestId ? new Date().toISOString() : null;
    return new SAML({
      issuer: entityId,
      callbackUrl,
      entryPoint: this.#provider.signOnUrl,
      idpCert: this.#provider.certificates.map(String),
      // Providers sign the answer, its assertion or both. The library demands one of the two regardless.
      wantAuthnResponseSigned: false,
      wantAssertionsSigned: false,
      identifierFormat: null,
      disableRequestedAuthnContext: true,
      acceptedClockSkewMs: CLOCK_SKEW_MS,
      generateUniqueId: () => requestId,
      validateInResponseTo: ValidateInResponseTo.always,
      cacheProvider: { saveAsync: async () => null, getAsync: recall, removeAsync: recall, consumeAsync: recall },
      signatureAlgorithm: 'sha256',
      digestAlgorithm: 'sha256',
      privateKey: key?.privateKey,
      decryptionPvk: key?.privateKey,
    });
  }
}
