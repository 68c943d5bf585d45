import type { Metadata } from 'next';

export { PullLayout as default } from '@/pulls/pull-layout';

export async function generateMetadata({ params }: { params: Promise<{ number: string }> }): Promise<Metadata> {
  return { title: `Pull request #${(await params).number}` };
}
