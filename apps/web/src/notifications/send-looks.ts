import { CircleCheck, CircleX, Clock } from 'lucide-react';
import type { SendStatus } from '@/api/generated/schema';
import type { StateLook } from '@/ui/badge';

/** For mail and for webhook deliveries. */
export const sendLooks: Readonly<Record<SendStatus, StateLook>> = {
  pending: { label: 'Waiting', tone: 'warning', icon: Clock },
  sent: { label: 'Sent', tone: 'good', icon: CircleCheck },
  failed: { label: 'Failed', tone: 'bad', icon: CircleX },
};

export const nextTry = (time: string): string =>
  `Next try at ${new Date(time).toLocaleTimeString('en', { timeStyle: 'short' })}.`;
