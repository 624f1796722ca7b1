import type { NetworkSettings } from './network/settings.js';
import type { RoutingPolicy } from './ring/coordinators.js';
import type { MembershipSettings } from './ring/membership.js';
import type { RouterSettings } from './statements/routed-request.js';

/** The connection options, with their defaults filled in. */
export interface ClusterSettings extends NetworkSettings, MembershipSettings, RouterSettings {
  readonly keyspace?: string;
  readonly connectionsPerNode: number;
  readonly routingPolicy?: RoutingPolicy;
  readonly onWarning: (message: string) => void;
}
