export { install as run } from '@rowhouse/installer';
