import { found, LOGO_PATH, type Logo, type Platform, readLogo, styleSheetOf } from '@rowhouse/platform';
import { brandingRoutes } from '../contract/instance.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

const CACHED = { 'cache-control': 'public, max-age=300' };

@Serves(brandingRoutes)
export class BrandingController {
  private readonly logo: Logo | undefined;

  constructor(@InjectPlatform() private readonly platform: Platform) {
    const { logoFile } = platform.config.branding;
    try {
      this.logo = logoFile ? readLogo(logoFile) : undefined;
    } catch (error) {
      platform.log.warn(
        { reason: (error as Error).message },
        'customize.logo cannot be read, so the built-in one is shown',
      );
    }
  }

  async getStyleSheet({ reply }: Call<'getStyleSheet'>): Reply<'getStyleSheet'> {
    reply.type('text/css').headers(CACHED);
    return styleSheetOf(this.platform.config.branding.colours, this.logo && LOGO_PATH);
  }

  async getLogo({ reply }: Call<'getLogo'>): Reply<'getLogo'> {
    const { type, bytes } = found(this.logo, 'This instance has no logo of its own.');
    // An SVG may style itself, and do nothing more.
    const policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";
    reply.type(type).headers({ ...CACHED, 'content-security-policy': policy });
    return bytes;
  }
}
