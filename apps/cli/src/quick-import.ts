import { readFileSync } from 'node:fs';
import { type ResolveFnOutput, registerHooks } from 'node:module';
import { fileURLToPath } from 'node:url';

const PRODUCT_URL = new URL('../../../', import.meta.url).href;

function isOwnModule(url: string): boolean {
  return url.startsWith(PRODUCT_URL) && url.endsWith('.js') && !url.includes('/node_modules/', PRODUCT_URL.length - 1);
}

/**
 * A command loads about 550 of our modules, and Node's checks on each import (links, package type, format) take longer
 * than the command does. Between our own built files, a relative import is always a plain ES module,
 * and a package's name means the same throughout one of our packages.
 */
export async function importQuickly<Module>(load: () => Promise<Module>): Promise<Module> {
  const plain = new Set<string>();
  const packages = new Map<string, ResolveFnOutput>();
  const hooks = registerHooks({
    resolve(specifier, context, resolveAsUsual) {
      const { parentURL = '' } = context;
      if (!isOwnModule(parentURL)) return resolveAsUsual(specifier, context);
      if (!specifier.startsWith('.')) {
        const key = `${parentURL.slice(0, parentURL.lastIndexOf('/dist/'))} ${specifier} ${context.conditions}`;
        const found = packages.get(key) ?? resolveAsUsual(specifier, context);
        packages.set(key, found);
        return { ...found, shortCircuit: true };
      }
      const url = new URL(specifier, parentURL).href;
      if (!isOwnModule(url)) return resolveAsUsual(specifier, context);
      plain.add(url);
      return { url, format: 'module', shortCircuit: true };
    },
    load: (url, context, loadAsUsual) =>
      plain.has(url)
        ? { format: 'module', source: readFileSync(fileURLToPath(url), 'utf8'), shortCircuit: true }
        : loadAsUsual(url, context),
  });
  try {
    return await load();
  } finally {
    hooks.deregister();
  }
}
