export { PullQueryPage as default } from '@/pulls/pull-tabs';
