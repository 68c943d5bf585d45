export { PullChangesPage as default } from '@/pulls/pull-tabs';
