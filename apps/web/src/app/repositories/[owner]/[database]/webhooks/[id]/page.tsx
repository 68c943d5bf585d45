import type { Metadata } from 'next';

export { WebhookPage as default } from '@/webhooks/webhook-page';

export const metadata: Metadata = { title: 'Webhook' };
