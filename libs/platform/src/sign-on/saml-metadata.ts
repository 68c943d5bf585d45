import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { DOMParser } from '@xmldom/xmldom';
import { decodeText } from '../config/text-files.ts';

/** What an identity provider publishes of itself. */
export interface SamlMetadata {
  readonly entityId: string;
  readonly signOnUrl: string;
  /** Several, while the provider changes keys. */
  readonly certificates: readonly X509Certificate[];
}

const REDIRECT_BINDING = 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect';

interface XmlElement {
  readonly parentNode: XmlElement;
  readonly textContent: string;
  getAttribute(name: string): string;
  getElementsByTagNameNS(namespace: string, name: string): ArrayLike<XmlElement>;
}

const within = (element: XmlElement | undefined, name: string): XmlElement[] =>
  Array.from(element?.getElementsByTagNameNS('*', name) ?? []);

/** Throws a sentence that says what would be right. */
export function readSamlMetadata(path: string): SamlMetadata {
  if (!existsSync(path)) throw new Error(`There is no file ${path}.`);
  const refuse = (fault: string): never => {
    throw new Error(`${path} ${fault}. Download the identity provider's metadata again, as XML.`);
  };
  const broken = (): never => refuse('is not XML');
  const parser = new DOMParser({ errorHandler: { warning: broken, error: broken, fatalError: broken } });
  const document = parser.parseFromString(decodeText(readFileSync(path)).trim(), 'text/xml') as unknown as XmlElement;
  const providers = within(document, 'IDPSSODescriptor');
  if (providers.length !== 1) refuse(`describes ${providers.length} identity providers, not one`);
  const [provider] = providers;
  const entityId = provider.parentNode.getAttribute?.('entityID') || refuse('has no entityID');
  const service = within(provider, 'SingleSignOnService').find(
    (one) => one.getAttribute('Binding') === REDIRECT_BINDING,
  );
  const signOnUrl = service?.getAttribute('Location') ?? '';
  if (!/^https?:$/.test(URL.parse(signOnUrl)?.protocol ?? ''))
    refuse('has no sign-on address for the HTTP-Redirect binding');
  const certificates = within(provider, 'KeyDescriptor')
    .filter((key) => key.getAttribute('use') !== 'encryption')
    .flatMap((key) => within(key, 'X509Certificate'))
    .map(({ textContent }) => {
      try {
        return new X509Certificate(Buffer.from(textContent, 'base64'));
      } catch {
        return refuse('holds a damaged certificate');
      }
    });
  if (certificates.length === 0) refuse('holds no signing certificate');
  return { entityId, signOnUrl, certificates };
}
