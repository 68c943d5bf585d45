import { unescape as percentDecoded } from 'node:querystring';
import { exchangeForTokens, type Platform, type TokenRequest } from '@rowhouse/platform';
import { oauthTokenRoutes, tokenForm } from '../contract/apps.ts';
import type { Call, Reply } from '../http/call.ts';
import { readForm } from '../http/forms.ts';
import { InjectPlatform } from '../http/platform.ts';
import { reader, Serves } from '../http/serves.ts';

const readTokenForm = reader(tokenForm, 'form');

/** A client may name itself in the header instead of the form. */
function clientIn(header = ''): object {
  if (!/^basic /i.test(header)) return {};
  const [id, secret = ''] = Buffer.from(header.slice(6), 'base64').toString().split(':');
  return { client_id: percentDecoded(id), client_secret: percentDecoded(secret) };
}

@Serves(oauthTokenRoutes)
export class OAuthTokenController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async exchangeToken({ request }: Pick<Call<'exchangeToken'>, 'request'>): Reply<'exchangeToken'> {
    const fields = { ...Object.fromEntries(await readForm(request)), ...clientIn(request.headers.authorization) };
    return exchangeForTokens(this.platform.prisma, readTokenForm(fields) as TokenRequest);
  }

  exchangeDhToken(call: Call<'exchangeDhToken'>): Reply<'exchangeDhToken'> {
    return this.exchangeToken(call);
  }
}
