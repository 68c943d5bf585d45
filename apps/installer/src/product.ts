import { basename, join } from 'node:path';

/** In the packed form, the workspace's packages lie in `dist/node_modules/@rowhouse/`, built and without their source. */
export const IS_PACKED: boolean = basename(join(import.meta.dirname, '..', '..')) === '@rowhouse';

/** The checkout, or the installed package. */
export const PRODUCT_ROOT: string = join(import.meta.dirname, IS_PACKED ? '../../../../..' : '../../..');

/** Where a path of the checkout, such as `libs/platform/data`, is within the product's root. */
export const shippedPath = (path: string): string =>
  IS_PACKED ? path.replace(/^(apps|libs)\//, 'dist/node_modules/@rowhouse/') : path;
