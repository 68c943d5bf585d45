import { Injectable } from '@nestjs/common';
import {
  type Access,
  accessTo,
  type Between,
  checkSameNetwork,
  DatabaseView,
  loadPull,
  type Platform,
  pullRange,
  type Sides,
  sinceParent,
  sinceParting,
} from '@rowhouse/platform';
import { InjectPlatform } from '../http/platform.ts';

export interface RangeQuery {
  readonly from?: string;
  readonly to: string;
  readonly threeDot?: boolean;
  readonly headDatabase?: string;
}

/** Turns the refs that a request names into the two commits of a diff. */
@Injectable()
export class RangesService {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async sides(
    access: Access,
    base: string,
    head: string,
    headDatabase?: string,
  ): Promise<Sides & { source: DatabaseView }> {
    const { target, source, snapshots } = await this.open(access, headDatabase);
    return { snapshots, source, base: await target.resolve(base), head: await source.resolve(head) };
  }

  async between(access: Access, { from, to, threeDot, headDatabase }: RangeQuery): Promise<Between> {
    if (from === undefined) {
      const { source, snapshots } = await this.open(access, headDatabase);
      return sinceParent(this.platform, { snapshots }, await source.resolve(to));
    }
    const sides = await this.sides(access, from, to, headDatabase);
    return threeDot
      ? sinceParting(this.platform, sides)
      : { snapshots: sides.snapshots, from: sides.base, to: sides.head };
  }

  async ofPull(access: Access, number: number, ends: Partial<Pick<RangeQuery, 'from' | 'to'>>): Promise<Between> {
    return pullRange(this.platform, await loadPull(this.platform, access, number), ends);
  }

  private async open(access: Access, headDatabase: string | undefined) {
    const target = await DatabaseView.open(this.platform, access.database);
    if (!headDatabase) return { target, source: target, snapshots: target.snapshots };
    const [owner, name = ''] = headDatabase.split('/');
    const fork = await accessTo(this.platform.prisma, access.actor, owner, name);
    checkSameNetwork(access, fork);
    const source = await DatabaseView.open(this.platform, fork.database);
    return { target, source, snapshots: [target.snapshot, source.snapshot] };
  }
}
