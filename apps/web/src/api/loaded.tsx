import { CloudOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '@/ui/button';
import { Empty, Loading, NotFound } from '@/ui/states';
import type { ApiError } from './client';
import type { Resource } from './hooks';

export function Failure({ error, onRetry }: { readonly error: Error; readonly onRetry: () => unknown }): ReactNode {
  if ((error as ApiError).status === 404) return <NotFound>{error.message}</NotFound>;
  return (
    <div role="alert">
      <Empty
        icon={CloudOff}
        title="This could not be loaded"
        action={<Button onClick={() => onRetry()}>Try again</Button>}
      >
        {error.message}
      </Empty>
    </div>
  );
}

interface LoadedProps<Value> {
  readonly resource: Resource<Value>;
  readonly children: (answer: Value) => ReactNode;
}

/** Shows a resource once it has come, and until then a skeleton, or why it did not come. */
export function Loaded<Value>({ resource: { answer, error, reload }, children }: LoadedProps<Value>): ReactNode {
  // A passing fault in a background check must not take away a page that someone is typing in.
  const refused = error && error.status >= 400 && error.status < 500;
  if (answer !== undefined && !refused) return children(answer);
  return error ? <Failure error={error} onRetry={reload} /> : <Loading />;
}

interface ListProps<Item> {
  readonly resource: Resource<{ data: Item[] }> & { readonly more?: () => void };
  readonly empty: ReactNode;
  /** An `li` for each item. */
  readonly children: (item: Item) => ReactNode;
}

export function LoadedList<Item>({ resource, empty, children }: ListProps<Item>): ReactNode {
  return (
    <Loaded resource={resource}>
      {({ data }) => (
        <>
          {data.length ? <ul className="list">{data.map((item) => children(item))}</ul> : !resource.more && empty}
          <ShowMore resource={resource} />
        </>
      )}
    </Loaded>
  );
}

export function ShowMore({
  resource,
}: {
  readonly resource: Resource<unknown> & { readonly more?: () => void };
}): ReactNode {
  return (
    resource.more && (
      <div className="show-more">
        <Button compact busy={resource.checking} onClick={resource.more}>
          Show more
        </Button>
        {resource.error && (
          <span className="small toned" data-tone="bad" role="alert">
            {resource.error.message}
          </span>
        )}
      </div>
    )
  );
}
