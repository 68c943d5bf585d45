export { PullCommitsPage as default } from '@/pulls/pull-tabs';
