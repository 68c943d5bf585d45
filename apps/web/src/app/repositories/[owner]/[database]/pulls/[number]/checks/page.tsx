export { PullChecksPage as default } from '@/checks/pull-checks';
