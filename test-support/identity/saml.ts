import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import samlify from 'samlify';
import { makeCertificate } from '../peers.ts';
import { scratchFolder } from '../scratch.ts';
import { listenOnLoopback } from './listen.ts';

export interface SamlAnswer {
  readonly nameId: string;
  readonly attributes?: Readonly<Record<string, string | string[]>>;
  /** Replaces parts of the answer before it is signed. */
  readonly tags?: Readonly<Record<string, string>>;
  readonly signed?: 'assertion' | 'response' | 'by a stranger';
  readonly encrypted?: boolean;
}

export interface SamlServer {
  readonly url: string;
  readonly metadataFile: string;
  /** What is said of whoever is at the keyboard. */
  answer: SamlAnswer;
  /** Reads the instance's metadata. */
  admit(baseUrl: string): Promise<void>;
  stop(): void;
}

const REDIRECT = 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect';

// It refuses to run without a schema checker, and its own need Java or a compiler.
samlify.setSchemaValidator({ validate: async () => true });

function statementOf(attributes: SamlAnswer['attributes'] = {}): string {
  const all = Object.entries(attributes).map(([name, values]) => {
    const inner = [values].flat().map((value) => `<saml:AttributeValue>${value}</saml:AttributeValue>`);
    return `<saml:Attribute Name="${name}">${inner.join('')}</saml:Attribute>`;
  });
  return all.length > 0 ? `<saml:AttributeStatement>${all.join('')}</saml:AttributeStatement>` : '';
}

/** samlify as an identity provider that demands signed requests. `/tile` answers a request that nobody made. */
export async function startSaml(): Promise<SamlServer> {
  const { server, url, stop } = await listenOnLoopback();
  const [own, strangers] = [makeCertificate('rsa'), makeCertificate('rsa')];
  const providerFor = ({ signed, encrypted }: Partial<SamlAnswer>) => {
    const keys = signed === 'by a stranger' ? strangers : own;
    return samlify.IdentityProvider({
      entityID: `${url}/idp`,
      signingCert: readFileSync(keys.certificate),
      privateKey: readFileSync(keys.key),
      wantAuthnRequestsSigned: true,
      isAssertionEncrypted: encrypted,
      singleSignOnService: [{ Binding: REDIRECT, Location: `${url}/sign-on` }],
      singleLogoutService: [{ Binding: REDIRECT, Location: `${url}/sign-out` }],
    });
  };
  const metadataFile = join(scratchFolder(), 'metadata.xml');
  writeFileSync(metadataFile, providerFor({}).getMetadata());
  let instanceMetadata = '';

  async function answerPage({ pathname, search, searchParams }: URL): Promise<string> {
    const { nameId, attributes, tags, signed = 'assertion' } = peer.answer;
    const provider = providerFor(peer.answer);
    const wish = `<SPSSODescriptor WantAssertionsSigned="${signed !== 'response'}"`;
    const instance = samlify.ServiceProvider({ metadata: instanceMetadata.replace('<SPSSODescriptor', wish) });
    const signedPart = {
      query: Object.fromEntries(searchParams),
      octetString: search.slice(1).replace(/&Signature=.*/, ''),
    };
    const asked = pathname === '/tile' ? undefined : await provider.parseLoginRequest(instance, 'redirect', signedPart);
    const callback = String(instance.entityMeta.getAssertionConsumerService('post'));
    const [now, later] = [0, 300_000].map((ms) => new Date(Date.now() + ms).toISOString());
    const values: Record<string, string> = {
      ID: `_${randomUUID()}`,
      AssertionID: `_${randomUUID()}`,
      Destination: callback,
      SubjectRecipient: callback,
      Audience: instance.entityMeta.getEntityID(),
      Issuer: `${url}/idp`,
      IssueInstant: now,
      ConditionsNotBefore: now,
      ConditionsNotOnOrAfter: later,
      SubjectConfirmationDataNotOnOrAfter: later,
      StatusCode: 'urn:oasis:names:tc:SAML:2.0:status:Success',
      NameIDFormat: 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent',
      NameID: nameId,
      InResponseTo: String(asked?.extract.request?.id ?? ''),
      AttributeStatement: statementOf(attributes),
      ...tags,
    };
    const fill = (template: string) => ({
      id: values.ID,
      context: template.replace(/\{(\w+)\}/g, (_, tag) => values[tag] ?? ''),
    });
    const { context } = await provider.createLoginResponse(instance, { extract: {} }, 'post', {}, fill);
    const fields = Object.entries({ SAMLResponse: context, RelayState: searchParams.get('RelayState') ?? '' });
    const inputs = fields.map(([name, value]) => `<input type="hidden" name="${name}" value="${value}">`);
    return `<form method="post" action="${callback}">${inputs.join('')}<button>Continue</button></form>`;
  }

  server.on('request', (request, response) =>
    answerPage(new URL(request.url ?? '', url)).then(
      (page) => response.setHeader('content-type', 'text/html').end(page),
      (error: unknown) => response.writeHead(400).end(String(error)),
    ),
  );
  const peer: SamlServer = {
    url,
    metadataFile,
    answer: { nameId: '' },
    async admit(baseUrl) {
      instanceMetadata = await (await fetch(`${baseUrl}/sso`)).text();
    },
    stop,
  };
  return peer;
}
