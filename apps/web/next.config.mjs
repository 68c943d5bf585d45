// Plain JavaScript, because reading a TypeScript config would load a compiler into the server.
/** @type {import('next').NextConfig} */
const config = {
  poweredByHeader: false,
  images: { unoptimized: true },
  // `npm run typecheck` does this in a fraction of the time, and an installation need not repeat it.
  typescript: { ignoreBuildErrors: true },
  // Pages are shells that fetch their own data, so there is nothing worth holding in the server's memory.
  cacheMaxMemorySize: 0,
  redirects: async () =>
    Object.entries({
      '/settings': '/settings/profile',
      '/settings/databases': '/profile',
      '/users/:name/repositories': '/users/:name',
      '/repositories/:owner/:database/queries/:ref*': '/repositories/:owner/:database/query/:ref*',
    }).map(([source, destination]) => ({ source, destination, permanent: false })),
  experimental: { preloadEntriesOnStart: false },
};

export default config;
