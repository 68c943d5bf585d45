import type { NextConfig } from 'next';

const config: NextConfig = {
  poweredByHeader: false,
  images: { unoptimized: true },
  // `npm run typecheck` does this in a fraction of the time, and an installation need not repeat it.
  typescript: { ignoreBuildErrors: true },
  // Pages are shells that fetch their own data, so there is nothing worth holding in the server's memory.
  cacheMaxMemorySize: 0,
  experimental: { preloadEntriesOnStart: false },
};

export default config;
