import dynamic from 'next/dynamic';
import { Loading } from '@/ui/states';

/** The grammars are large, and most pages show no SQL. */
export const Code = dynamic(() => import('./code-view'), { ssr: false, loading: () => <Loading /> });
